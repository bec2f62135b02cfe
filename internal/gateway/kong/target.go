package kong

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"

	"portico/internal/gateway/adapter"
	"portico/models"
)

func (s session) service(ctx context.Context, name string) (entity, bool, error) {
	return adapter.Get[entity](ctx, s.Admin, "/services/"+url.PathEscape(name))
}

// plugins are the enabled ones that hold for every consumer, by name.
type plugins map[string]config

func (s session) pluginsOf(ctx context.Context, path string, ofRoute bool) (plugins, error) {
	all, err := s.list(ctx, path+"/plugins")
	found := plugins{}
	for _, plugin := range all {
		if plugin.enabled() && plugin.Consumer == nil && (plugin.Route != nil) == ofRoute {
			found[plugin.Name] = plugin.Config
		}
	}
	return found, err
}

func (s session) Entrances(ctx context.Context, target string, all bool) ([]adapter.Entrance, error) {
	service, found, err := s.service(ctx, target)
	switch {
	case err != nil:
		return nil, err
	case !found:
		return nil, adapter.Missing("service", target, "missing")
	case !service.enabled():
		return nil, adapter.Missing("service", target, "disabled")
	}
	path, group := "/services/"+url.PathEscape(target), GroupPrefix+target
	shared, err := s.pluginsOf(ctx, path, false)
	if err != nil {
		return nil, err
	}
	entrances := []adapter.Entrance{shared.entrance(fmt.Sprintf("service %q", target))}
	if all || len(entrances[0].Kinds) == 0 {
		routes, err := s.routesOf(ctx, path, group, shared)
		if err != nil {
			return nil, err
		}
		if len(routes) > 0 {
			entrances = routes
		}
	}
	if !slices.Contains(shared["acl"].Allow, group) {
		return entrances, adapter.Mismatch("the service has no acl plugin that allows the group "+group, "Add one")
	}
	return entrances, nil
}

// routesOf lays each route's plugins over its service's, as Kong does.
func (s session) routesOf(ctx context.Context, servicePath, group string, shared plugins) ([]adapter.Entrance, error) {
	routes, err := s.list(ctx, servicePath+"/routes")
	if err != nil {
		return nil, err
	}
	var entrances []adapter.Entrance
	for _, route := range routes {
		own, err := s.pluginsOf(ctx, "/routes/"+route.ID, true)
		if err != nil {
			return nil, err
		}
		merged := maps.Clone(shared)
		maps.Copy(merged, own)
		entrance := merged.entrance(fmt.Sprintf("route %q", adapter.Quote(cmp.Or(route.Name, route.ID))))
		if acl, set := own["acl"]; set && !slices.Equal(acl.Allow, []string{group}) {
			entrance.OwnRule = "acl plugin"
		}
		entrances = append(entrances, entrance)
	}
	return entrances, nil
}

func (p plugins) entrance(name string) adapter.Entrance {
	e := adapter.Entrance{Name: name, Rate: p["rate-limiting"].rate()}
	demanded := false
	for _, kind := range []models.CredentialKind{models.KeyAuth, models.BasicAuth} {
		if auth, set := p[string(kind)]; set {
			e.Kinds = append(e.Kinds, kind)
			e.PassesCredential = e.PassesCredential || !auth.HideCredentials
			demanded = demanded || auth.Anonymous == ""
		}
	}
	if len(e.Kinds) > 1 && demanded {
		e.DemandsBoth = "Give both plugins an anonymous consumer"
	}
	key := p[string(models.KeyAuth)]
	e.KeyNames = key.KeyNames
	if key.KeyInHeader == nil || *key.KeyInHeader {
		e.KeyHeaders = key.KeyNames
	}
	if key.KeyInQuery == nil || *key.KeyInQuery {
		e.KeyQueries = key.KeyNames
	}
	return e
}

// Bypasses finds none, because an acl plugin cannot be put on a consumer.
func (session) Bypasses(context.Context) ([]string, error) { return nil, nil }
