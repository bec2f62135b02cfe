package kong

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"portico/internal/gateway/adapter"
	"portico/models"
)

const (
	subscriptionTag = "portico_subscription:"
	targetTag       = "portico_target:"
)

// collections are a consumer's lists, those that give access first.
var collections = []string{"acls", "key-auth", "basic-auth", "plugins"}

func (s session) owns(e entity) bool { return slices.Contains(e.Tags, s.owner) }

// Put removes all that should not be there, and adds credentials. Admit adds the groups.
func (s session) Put(ctx context.Context, wanted adapter.Consumer) ([]adapter.Refused, error) {
	path := "/consumers/" + wanted.Name
	stored, found, err := adapter.Get[entity](ctx, s.Admin, path)
	if err != nil || (!found && len(wanted.Grants) == 0) {
		return nil, err
	}
	kept, err := s.prune(ctx, path, wanted)
	if err != nil {
		return nil, err
	}
	if len(wanted.Grants) == 0 && len(kept) == 0 {
		return nil, s.Delete(ctx, path)
	}
	if tags := s.tags(stored, wanted); !found || !slices.Equal(tags, slices.Sorted(slices.Values(stored.Tags))) {
		if err := adapter.Send(ctx, s.Admin, http.MethodPut, path, entity{Username: wanted.Name, CustomID: stored.CustomID, Tags: tags}); err != nil {
			return nil, err
		}
	}

	var refused []adapter.Refused
	for _, credential := range wanted.Credentials {
		if slices.ContainsFunc(kept, func(e entity) bool { return e.ID == credential.SecretID }) {
			continue
		}
		e := entity{Key: credential.Secret, Tags: []string{s.owner}}
		if credential.Kind == models.BasicAuth {
			e = entity{Username: credential.Username, Password: credential.Secret, Tags: e.Tags}
		}
		err := adapter.Send(ctx, s.Admin, http.MethodPut, path+"/"+string(credential.Kind)+"/"+credential.SecretID, e)
		if refusal, alone := credential.RefusedBy(err); alone {
			refused = append(refused, refusal)
		} else if err != nil {
			return refused, err
		}
	}
	return refused, nil
}

// prune deletes what Portico has put on the consumer and no longer wants there, and returns the rest.
func (s session) prune(ctx context.Context, path string, wanted adapter.Consumer) (kept []entity, err error) {
	for _, collection := range collections {
		held, err := s.list(ctx, path+"/"+collection)
		if err != nil {
			return nil, err
		}
		for _, e := range held {
			if !s.owns(e) || belongs(e, wanted) {
				kept = append(kept, e)
			} else if err := s.Delete(ctx, path+"/"+collection+"/"+e.ID); err != nil {
				return nil, err
			}
		}
	}
	return kept, nil
}

// belongs reports whether something that Portico put on the consumer is still wanted as it is.
// Kong keeps only a hash of a password, so its id has to vouch for it.
func belongs(e entity, wanted adapter.Consumer) bool {
	return slices.ContainsFunc(wanted.Credentials, func(c adapter.Credential) bool {
		return e.ID == c.SecretID && e.Username == c.Username && (c.Kind == models.BasicAuth || e.Key == c.Secret)
	}) || slices.ContainsFunc(wanted.Grants, func(g adapter.Grant) bool {
		rate := float64(models.Deref(g.Plan).RateLimitPerSecond)
		return slices.Contains(e.Tags, subscriptionTag+g.SubscriptionID) &&
			(e.Group == GroupPrefix+g.Target.Name || (e.ID == limiterID(wanted.Name, g) && e.Config.Second == rate && e.enabled()))
	})
}

func (s session) tags(stored entity, wanted adapter.Consumer) []string {
	tags := slices.DeleteFunc(slices.Clone(stored.Tags), func(tag string) bool { return strings.HasPrefix(tag, "portico_") })
	tags = append(tags, s.owner)
	for _, grant := range wanted.Grants {
		tags = append(tags, subscriptionTag+grant.SubscriptionID)
	}
	if wanted.Target != "" {
		tags = append(tags, targetTag+wanted.Target)
	}
	slices.Sort(tags)
	return tags
}

func limiterID(consumer string, grant adapter.Grant) string {
	return uuid.NewSHA1(uuid.NameSpaceURL, []byte(consumer+" "+grant.Target.Name)).String()
}

func (s session) Admit(ctx context.Context, grant adapter.Grant, consumers []string) error {
	service, _, err := s.service(ctx, grant.Target.Name)
	for _, consumer := range consumers {
		if err == nil {
			err = s.admit(ctx, grant, service.ID, consumer)
		}
	}
	return err
}

func (s session) admit(ctx context.Context, grant adapter.Grant, serviceID, consumer string) error {
	path, group := "/consumers/"+consumer, GroupPrefix+grant.Target.Name
	plugins, err := s.list(ctx, path+"/plugins")
	if err != nil {
		return err
	}
	groups, err := s.list(ctx, path+"/acls")
	if err != nil {
		return err
	}
	limited := false
	for _, plugin := range plugins {
		here := plugin.Service != nil && plugin.Service.ID == serviceID
		if plugin.Name == "request-termination" && plugin.enabled() && plugin.Route == nil && (here || plugin.Service == nil) {
			return adapter.BlockedBy("a request-termination plugin")
		}
		limited = limited || (plugin.Name == "rate-limiting" && here)
	}
	tags := []string{s.owner, subscriptionTag + grant.SubscriptionID}
	if rate := models.Deref(grant.Plan).RateLimitPerSecond; rate > 0 && !limited {
		limiter := entity{Name: "rate-limiting", Service: &reference{serviceID}, Tags: tags, Config: config{Second: float64(rate), LimitBy: "consumer", Policy: "local"}}
		if err := adapter.Send(ctx, s.Admin, http.MethodPut, path+"/plugins/"+limiterID(consumer, grant), limiter); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(groups, func(e entity) bool { return e.Group == group }) {
		return nil
	}
	return adapter.Send(ctx, s.Admin, http.MethodPut, path+"/acls/"+group, entity{Group: group, Tags: tags})
}

// Exclude goes by the group's name, which is Portico's whoever added the consumer to it.
func (s session) Exclude(ctx context.Context, target string, consumers []string) error {
	for _, consumer := range consumers {
		if err := s.Delete(ctx, "/consumers/"+consumer+"/acls/"+GroupPrefix+target); err != nil {
			return err
		}
	}
	return nil
}
