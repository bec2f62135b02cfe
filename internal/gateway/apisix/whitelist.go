package apisix

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"portico/internal/gateway/adapter"
)

const restrictionPlugin = "consumer-restriction"

func (s *session) Admit(ctx context.Context, grant adapter.Grant, consumers []string) error {
	_, path := locate(grant.Target.Name)
	t, _, err := s.target(ctx, path)
	if err != nil {
		return err
	}
	names := slices.Clip(t.Plugins.Restriction.Whitelist)
	for _, name := range consumers {
		if slices.Contains(t.Plugins.Restriction.Blacklist, name) {
			return adapter.BlockedBy("a blacklist entry")
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return s.setWhitelist(ctx, path, t, names)
}

func (s *session) Exclude(ctx context.Context, name string, consumers []string) error {
	_, path := locate(name)
	t, _, err := s.target(ctx, path)
	excluded := func(name string) bool { return slices.Contains(consumers, name) }
	if err != nil || !slices.ContainsFunc(t.Plugins.Restriction.Whitelist, excluded) {
		return err
	}
	return s.setWhitelist(ctx, path, t, slices.DeleteFunc(slices.Clone(t.Plugins.Restriction.Whitelist), excluded))
}

// setWhitelist sends all plugins as they were read. Before 3.18, a PATCH of just one encrypts the others' stored secrets a second time.
func (s *session) setWhitelist(ctx context.Context, path string, t target, names []string) (err error) {
	if !t.Plugins.Restriction.set || len(names) == len(t.Plugins.Restriction.Whitelist) {
		return nil
	}
	if len(names) == 0 {
		names = []string{placeholder}
	}
	var all, restriction map[string]json.RawMessage
	if json.Unmarshal(t.RawPlugins, &all) != nil || json.Unmarshal(all[restrictionPlugin], &restriction) != nil || restriction == nil {
		return adapter.NotAnAdminAPI
	}
	if restriction["whitelist"], err = json.Marshal(names); err != nil {
		return err
	}
	if all[restrictionPlugin], err = json.Marshal(restriction); err != nil {
		return err
	}
	return adapter.Send(ctx, s.Admin, http.MethodPatch, path+"/plugins", all)
}
