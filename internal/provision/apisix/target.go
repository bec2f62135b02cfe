package apisix

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"portico/internal/provision/gateway"
	"portico/models"
)

const (
	servicePrefix = "services/"
	whitelist     = "whitelist"
	// placeholder keeps a whitelist valid when its last consumer leaves.
	placeholder = "portico_nobody"
)

// target is a route or a service.
type target struct {
	ID        id   `json:"id"`
	ServiceID id   `json:"service_id"`
	Status    *int `json:"status"`
	Plugins   struct {
		authPlugins
		Multi *struct {
			plugin
			Plugins []authPlugins `json:"auth_plugins"`
		} `json:"multi-auth"`
		Restriction restriction `json:"consumer-restriction"`
	} `json:"plugins"`
}

type authPlugins struct {
	Key   *plugin `json:"key-auth"`
	Basic *plugin `json:"basic-auth"`
}

type plugin struct {
	Header string `json:"header"`
	Meta   struct {
		Disable bool `json:"disable"`
	} `json:"_meta"`
}

func (p *plugin) enabled() bool { return p != nil && !p.Meta.Disable }

// restriction stays raw, because it is written back whole and most of it is somebody else's.
type restriction map[string]json.RawMessage

func (r restriction) names(list string) []string {
	var names luaList[string]
	// An absent list is an empty one.
	_ = json.Unmarshal(r[list], &names)
	return names
}

func (r restriction) enforcesWhitelist() bool {
	var settings struct {
		plugin
		Type string `json:"type"`
	}
	encoded, _ := json.Marshal(r)
	return json.Unmarshal(encoded, &settings) == nil && settings.enabled() && len(r.names(whitelist)) > 0 &&
		cmp.Or(settings.Type, "consumer_name") == "consumer_name" && r["allowed_by_methods"] == nil
}

func locate(name string) (kind, path string) {
	if service, ok := strings.CutPrefix(name, servicePrefix); ok {
		return "service", "/services/" + url.PathEscape(service)
	}
	return "route", "/routes/" + url.PathEscape(name)
}

func (s session) target(ctx context.Context, name string) (target, bool, error) {
	_, path := locate(name)
	t, found, err := gateway.Get[object[target]](ctx, s.Admin, path)
	return t.Value, found, err
}

func (s session) Check(ctx context.Context, wanted gateway.Target) ([]models.CredentialKind, error) {
	kind, _ := locate(wanted.Name)
	t, found, err := s.target(ctx, wanted.Name)
	switch {
	case err != nil:
		return nil, err
	case !found:
		return nil, gateway.Missing(kind, wanted.Name, "missing")
	case t.Status != nil && *t.Status == 0:
		return nil, gateway.Missing(kind, wanted.Name, "disabled")
	}
	plugins := t.Plugins
	if t.ServiceID != "" {
		service, _, err := s.target(ctx, servicePrefix+string(t.ServiceID))
		if err != nil {
			return nil, err
		}
		plugins.Key, plugins.Basic = cmp.Or(plugins.Key, service.Plugins.Key), cmp.Or(plugins.Basic, service.Plugins.Basic)
		plugins.Multi = cmp.Or(plugins.Multi, service.Plugins.Multi)
	}
	if plugins.Key.enabled() && plugins.Basic.enabled() {
		return nil, gateway.Mismatch("the "+kind+" demands a key and a password at once", "Put key-auth and basic-auth into a multi-auth plugin")
	}
	alternatives := []authPlugins{plugins.authPlugins}
	if plugins.Multi != nil && plugins.Multi.enabled() {
		alternatives = append(alternatives, plugins.Multi.Plugins...)
	}
	var kinds []models.CredentialKind
	var headers []string
	for _, auth := range alternatives {
		if auth.Key.enabled() {
			kinds, headers = append(kinds, models.KeyAuth), append(headers, cmp.Or(auth.Key.Header, models.DefaultKeyName))
		}
		if auth.Basic.enabled() {
			kinds = append(kinds, models.BasicAuth)
		}
	}
	if err := gateway.CheckKinds(wanted, kinds, headers); err != nil {
		return kinds, err
	}
	if !plugins.Restriction.enforcesWhitelist() {
		return nil, gateway.Mismatch("the "+kind+" does not restrict its consumers to a whitelist",
			`Give it the plugin consumer-restriction with {"whitelist": ["`+placeholder+`"]} and no allowed_by_methods`)
	}
	return kinds, nil
}

func (s session) Admit(ctx context.Context, grant gateway.Grant, consumers []string) error {
	return s.editWhitelist(ctx, grant.Target.Name, func(r restriction, names []string) ([]string, error) {
		for _, name := range consumers {
			if slices.Contains(r.names("blacklist"), name) {
				return nil, gateway.BlockedBy("a blacklist entry")
			}
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return names, nil
	})
}

func (s session) Exclude(ctx context.Context, name string, consumers []string) error {
	return s.editWhitelist(ctx, name, func(_ restriction, names []string) ([]string, error) {
		return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(consumers, name) }), nil
	})
}

func (s session) editWhitelist(ctx context.Context, name string, edit func(restriction, []string) ([]string, error)) error {
	t, found, err := s.target(ctx, name)
	r := t.Plugins.Restriction
	if err != nil || !found || r == nil {
		return err
	}
	names, err := edit(r, r.names(whitelist))
	if err != nil || slices.Equal(names, r.names(whitelist)) {
		return err
	}
	if len(names) == 0 {
		names = []string{placeholder}
	}
	if r[whitelist], err = json.Marshal(names); err != nil {
		return err
	}
	_, path := locate(name)
	return gateway.Send(ctx, s.Admin, http.MethodPatch, path+"/plugins/consumer-restriction", r)
}
