package apisix

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	"portico/internal/provision/gateway"
	"portico/models"
)

const (
	ownPrefix   = "portico_"
	targetLabel = ownPrefix + "target"
	rateLimiter = "limit-count"
	// rateKey gives each route its own counter, and marks the plugin as Portico's.
	rateKey = "portico $consumer_name $route_id"
)

// consumer is written back whole, so it carries what others have added.
type consumer struct {
	Username string                     `json:"username"`
	Desc     string                     `json:"desc,omitempty"`
	GroupID  json.RawMessage            `json:"group_id,omitempty"`
	Labels   models.Labels              `json:"labels,omitempty"`
	Plugins  map[string]json.RawMessage `json:"plugins,omitempty"`
}

type credential struct {
	ID      id `json:"id,omitempty"`
	Plugins struct {
		Key   secret `json:"key-auth,omitzero"`
		Basic secret `json:"basic-auth,omitzero"`
	} `json:"plugins"`
}

type secret struct {
	Key      string `json:"key,omitempty"`
	Username string `json:"username,omitempty"`
	Password string `json:"password,omitempty"`
}

type limitCount struct {
	Count        int64  `json:"count"`
	TimeWindow   int    `json:"time_window"`
	KeyType      string `json:"key_type"`
	Key          string `json:"key"`
	RejectedCode int    `json:"rejected_code"`
}

func (s session) Put(ctx context.Context, wanted gateway.Consumer) error {
	path := "/consumers/" + wanted.Name
	stored, found, err := gateway.Get[object[consumer]](ctx, s.Admin, path)
	if err != nil || (!found && len(wanted.Grants) == 0) {
		return err
	}
	var held []credential
	if found {
		if held, err = listAll[credential](ctx, s, path+"/credentials"); err != nil {
			return err
		}
	}
	c := stored.Value
	changed, err := c.adopt(wanted)
	if err != nil {
		return err
	}
	foreign := func(c credential) bool { return !strings.HasPrefix(string(c.ID), ownPrefix) }
	if len(wanted.Grants) == 0 && len(c.Plugins) == 0 && !slices.ContainsFunc(held, foreign) {
		return s.Delete(ctx, path)
	}

	missing := models.Map(wanted.Credentials, newCredential)
	for _, have := range held {
		if i := slices.Index(missing, have); i >= 0 {
			missing = slices.Delete(missing, i, i+1)
		} else if !foreign(have) {
			if err := s.Delete(ctx, path+"/credentials/"+string(have.ID)); err != nil {
				return err
			}
		}
	}
	if changed {
		if err := gateway.Send(ctx, s.Admin, http.MethodPut, "/consumers", c); err != nil {
			return err
		}
	}
	for _, add := range missing {
		if err := gateway.Send(ctx, s.Admin, http.MethodPut, path+"/credentials/"+string(add.ID), credential{Plugins: add.Plugins}); err != nil {
			return err
		}
	}
	// On a consumer this plugin takes the place of every route's whitelist.
	if c.Plugins["consumer-restriction"] != nil && len(wanted.Grants) > 0 {
		return gateway.BlockedBy("a consumer-restriction plugin on its consumer")
	}
	return nil
}

func newCredential(from gateway.Credential) credential {
	c := credential{ID: id(ownPrefix + from.SecretID)}
	if from.Kind == models.KeyAuth {
		c.Plugins.Key = secret{Key: from.Secret}
	} else {
		c.Plugins.Basic = secret{Username: from.Username, Password: from.Secret}
	}
	return c
}

// adopt sets Portico's labels and rate limit, and leaves the rest as it is.
func (c *consumer) adopt(wanted gateway.Consumer) (changed bool, err error) {
	labels := models.Labels{}
	for name, value := range c.Labels {
		if !strings.HasPrefix(name, ownPrefix) {
			labels[name] = value
		}
	}
	for _, grant := range wanted.Grants {
		labels[ownPrefix+"subscription_"+gateway.ShortHash(grant.Target.Name)] = grant.SubscriptionID
	}
	if wanted.Target != "" {
		labels[targetLabel] = wanted.Target
	}
	changed = c.Username == "" || !maps.Equal(labels, c.Labels)
	c.Username, c.Labels = wanted.Name, labels

	var present limitCount
	raw, limited := c.Plugins[rateLimiter]
	rate := sharedRate(wanted.Grants)
	if ours := !limited || (json.Unmarshal(raw, &present) == nil && present.Key == rateKey); !ours || present.Count == rate {
		return changed, nil
	}
	if delete(c.Plugins, rateLimiter); rate > 0 {
		if c.Plugins == nil {
			c.Plugins = map[string]json.RawMessage{}
		}
		c.Plugins[rateLimiter], err = json.Marshal(limitCount{Count: rate, TimeWindow: 1, KeyType: "var_combination", Key: rateKey, RejectedCode: http.StatusTooManyRequests})
	}
	return true, err
}

// sharedRate is 0 unless all grants agree: a consumer has one limit for all its routes.
func sharedRate(grants []gateway.Grant) int64 {
	rates := slices.Compact(models.Map(grants, func(g gateway.Grant) int64 { return models.Deref(g.Plan).RateLimitPerSecond }))
	if len(rates) != 1 {
		return 0
	}
	return rates[0]
}
