package apisix

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"portico/internal/gateway/adapter"
)

const (
	servicePrefix = "services/"
	// placeholder keeps a whitelist valid when its last consumer leaves.
	placeholder = "portico_nobody"
)

// target is a route or a service. Plugin configs and consumer groups have its shape too.
type target struct {
	ID             id      `json:"id"`
	ServiceID      id      `json:"service_id"`
	PluginConfigID id      `json:"plugin_config_id"`
	Status         *int    `json:"status"`
	Plugins        plugins `json:"-"`
	// RawPlugins are written back whole, and most of them are somebody else's.
	RawPlugins json.RawMessage `json:"plugins"`
}

func (t *target) UnmarshalJSON(data []byte) error {
	type plain target
	if err := json.Unmarshal(data, (*plain)(t)); err != nil || t.RawPlugins == nil {
		return err
	}
	return json.Unmarshal(t.RawPlugins, &t.Plugins)
}

func (t target) disabled() bool { return t.Status != nil && *t.Status == 0 }

func locate(name string) (kind, path string) {
	if service, ok := strings.CutPrefix(name, servicePrefix); ok {
		return "service", pathOf("/services/", id(service))
	}
	return "route", pathOf("/routes/", id(name))
}

func pathOf(collection string, of id) string { return collection + url.PathEscape(string(of)) }

func (s *session) target(ctx context.Context, path string) (target, bool, error) {
	if t, known := s.targets[path]; known {
		return t, true, nil
	}
	t, found, err := adapter.Get[object[target]](ctx, s.Admin, path)
	if found && s.ReadOnly {
		s.targets[path] = t.Value
	}
	return t.Value, found, err
}

// pluginsOf follows a reference, which may be empty.
func (s *session) pluginsOf(ctx context.Context, collection string, reference id) (plugins, error) {
	if reference == "" {
		return plugins{}, nil
	}
	t, _, err := s.target(ctx, pathOf(collection, reference))
	return t.Plugins, err
}

func (s *session) Entrances(ctx context.Context, name string, all bool) ([]adapter.Entrance, error) {
	kind, path := locate(name)
	t, found, err := s.target(ctx, path)
	switch {
	case err != nil:
		return nil, err
	case !found:
		return nil, adapter.Missing(kind, name, "missing")
	case t.disabled():
		return nil, adapter.Missing(kind, name, "disabled")
	}
	configured, err := s.pluginsOf(ctx, "/plugin_configs/", t.PluginConfigID)
	if err != nil {
		return nil, err
	}
	inherited, err := s.pluginsOf(ctx, "/services/", t.ServiceID)
	if err != nil {
		return nil, err
	}
	entrances := []adapter.Entrance{t.Plugins.over(configured).over(inherited).entrance(fmt.Sprintf("%s %q", kind, t.ID))}
	if kind == "service" && (all || len(entrances[0].Kinds) == 0) {
		routes, err := s.routesOf(ctx, t)
		if err != nil {
			return nil, err
		}
		if len(routes) > 0 {
			entrances = routes
		}
	}
	if !t.Plugins.Restriction.enforcesWhitelist() {
		return entrances, adapter.Mismatch("the "+kind+" does not restrict its consumers to a whitelist",
			`Give it the plugin consumer-restriction with {"whitelist": ["`+placeholder+`"]} and no allowed_by_methods`)
	}
	return entrances, nil
}

func (s *session) routesOf(ctx context.Context, service target) ([]adapter.Entrance, error) {
	routes, err := listAll[target](ctx, s, "/routes")
	if err != nil {
		return nil, err
	}
	var entrances []adapter.Entrance
	for _, route := range routes {
		if route.ServiceID != service.ID || route.disabled() {
			continue
		}
		configured, err := s.pluginsOf(ctx, "/plugin_configs/", route.PluginConfigID)
		if err != nil {
			return nil, err
		}
		own := route.Plugins.over(configured)
		entrance := own.over(service.Plugins).entrance(fmt.Sprintf("route %q", route.ID))
		if own.Restriction.set {
			entrance.OwnRule = "consumer-restriction plugin"
		}
		entrances = append(entrances, entrance)
	}
	return entrances, nil
}

func (s *session) Bypasses(ctx context.Context) ([]string, error) {
	consumers, err := listAll[consumer](ctx, s, "/consumers")
	if err != nil {
		return nil, err
	}
	groups, err := listAll[target](ctx, s, "/consumer_groups")
	if err != nil {
		return nil, err
	}
	const bypass = "The %s %q has its own consumer-restriction plugin, which decides in the place of every whitelist, so it may get in without a subscription."
	var found []string
	for _, group := range groups {
		if group.Plugins.Restriction.set && slices.ContainsFunc(consumers, func(c consumer) bool { return c.group() == group.ID }) {
			found = append(found, fmt.Sprintf(bypass, "consumer group", group.ID))
		}
	}
	for _, c := range consumers {
		if c.Plugins[restrictionPlugin] != nil {
			found = append(found, fmt.Sprintf(bypass, "consumer", c.Username))
		}
	}
	return found, nil
}
