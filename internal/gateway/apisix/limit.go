package apisix

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"portico/internal/gateway/adapter"
	"portico/models"
)

const (
	limitPlugin = "limit-count"
	// limitKey starts the name of each counter, and marks the plugin as Portico's.
	limitKey = "portico $consumer_name "
)

// limitCount is a consumer's rate limit. The zero value is none.
type limitCount struct {
	Count        int64  `json:"count"`
	TimeWindow   int    `json:"time_window"`
	KeyType      string `json:"key_type"`
	Key          string `json:"key"`
	RejectedCode int    `json:"rejected_code"`
	// Without a group each route counts by itself. All who name one must have the same settings.
	Group string `json:"group,omitempty"`
}

// limitFor is none unless all grants agree, because a consumer has one limit for all its routes.
// It counts per service if all targets are services, and else per route.
func limitFor(grants []adapter.Grant) limitCount {
	rates := slices.Compact(models.Map(grants, func(g adapter.Grant) int64 { return models.Deref(g.Plan).RateLimitPerSecond }))
	if len(rates) != 1 || rates[0] == 0 {
		return limitCount{}
	}
	limit := limitCount{Count: rates[0], TimeWindow: 1, KeyType: "var_combination", Key: limitKey + "$route_id", RejectedCode: http.StatusTooManyRequests}
	if !slices.ContainsFunc(grants, func(g adapter.Grant) bool { return !strings.HasPrefix(g.Target.Name, servicePrefix) }) {
		limit.Key, limit.Group = limitKey+"$service_id", fmt.Sprintf("%s%d_per_service", ownPrefix, limit.Count)
	}
	return limit
}

// label differs whenever the limit does.
func (l limitCount) label() string {
	if l.Count == 0 || l.Group != "" {
		return l.Group
	}
	return fmt.Sprintf("%s%d_per_route", ownPrefix, l.Count)
}

// setLimit leaves a limit that somebody else has put on the consumer.
func (c *consumer) setLimit(wanted limitCount) (changed bool, err error) {
	var present limitCount
	raw, limited := c.Plugins[limitPlugin]
	ours := !limited || (json.Unmarshal(raw, &present) == nil && strings.HasPrefix(present.Key, limitKey))
	if !ours || present == wanted {
		return false, nil
	}
	delete(c.Plugins, limitPlugin)
	if wanted.Count > 0 {
		if c.Plugins == nil {
			c.Plugins = map[string]json.RawMessage{}
		}
		c.Plugins[limitPlugin], err = json.Marshal(wanted)
	}
	return true, err
}
