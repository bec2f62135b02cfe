package apisix

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"portico/internal/gateway/adapter"
	"portico/models"
)

const (
	ownPrefix   = "portico_"
	targetLabel = ownPrefix + "target"
)

// consumer is written back whole, so it carries what others have added.
type consumer struct {
	Username string                     `json:"username"`
	Desc     string                     `json:"desc,omitempty"`
	GroupID  json.RawMessage            `json:"group_id,omitempty"`
	Labels   models.Labels              `json:"labels,omitempty"`
	Plugins  map[string]json.RawMessage `json:"plugins,omitempty"`
}

func (c consumer) group() id { return id(strings.Trim(string(c.GroupID), `"`)) }

func (s *session) Put(ctx context.Context, wanted adapter.Consumer) ([]adapter.Refused, error) {
	path := "/consumers/" + wanted.Name
	stored, found, err := adapter.Get[object[consumer]](ctx, s.Admin, path)
	if err != nil || (!found && len(wanted.Grants) == 0) {
		return nil, err
	}
	var held []credential
	if found {
		if held, err = listAll[credential](ctx, s, path+"/credentials"); err != nil {
			return nil, err
		}
	}
	c, limit := stored.Value, limitFor(wanted.Grants)
	relabelled := c.setLabels(wanted)
	relimited, err := c.setLimit(limit)
	if err != nil {
		return nil, err
	}
	if len(wanted.Grants) == 0 && len(c.Plugins) == 0 && !slices.ContainsFunc(held, credential.foreign) {
		return nil, s.Delete(ctx, path)
	}

	if err := s.removeCredentials(ctx, path, held, wanted.Credentials); err != nil {
		return nil, err
	}
	if relabelled || relimited {
		if err := adapter.Send(ctx, s.Admin, http.MethodPut, "/consumers", c); err != nil {
			return nil, err
		}
	}
	refused, err := s.putCredentials(ctx, path, held, wanted, limit)
	if err != nil || len(wanted.Grants) == 0 {
		return refused, err
	}
	return refused, s.needWhitelisted(ctx, c)
}

// needWhitelisted fails for a consumer on which, or on whose group, a plugin takes the place of every whitelist.
func (s *session) needWhitelisted(ctx context.Context, c consumer) error {
	if c.Plugins[restrictionPlugin] != nil {
		return adapter.BlockedBy("a consumer-restriction plugin on its consumer")
	}
	group, err := s.pluginsOf(ctx, "/consumer_groups/", c.group())
	if err != nil || !group.Restriction.set {
		return err
	}
	return &adapter.Failure{Cause: adapter.Blocked,
		Problem: fmt.Sprintf("On the gateway the application is in the group %q, whose consumer-restriction plugin decides in the place of its subscriptions.", c.group()),
		Remedy:  "Ask the gateway's operator to take it out, then retry."}
}

// setLabels leaves others' labels as they are.
func (c *consumer) setLabels(wanted adapter.Consumer) (changed bool) {
	labels := models.Labels{}
	for name, value := range c.Labels {
		if !strings.HasPrefix(name, ownPrefix) {
			labels[name] = value
		}
	}
	for _, grant := range wanted.Grants {
		labels[ownPrefix+"subscription_"+adapter.ShortHash(grant.Target.Name)] = grant.SubscriptionID
	}
	if wanted.Target != "" {
		labels[targetLabel] = wanted.Target
	}
	changed = c.Username == "" || !maps.Equal(labels, c.Labels)
	c.Username, c.Labels = wanted.Name, labels
	return changed
}
