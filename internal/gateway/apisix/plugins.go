package apisix

import (
	"cmp"
	"encoding/json"

	"portico/internal/gateway/adapter"
	"portico/models"
)

// plugins are those that Portico reads of a route, a service, a plugin config or a consumer group.
type plugins struct {
	authPlugins
	Multi       *multiAuth  `json:"multi-auth"`
	Restriction restriction `json:"consumer-restriction"`
	Limit       *ownLimit   `json:"limit-count"`
}

type authPlugins struct {
	Key   *authPlugin `json:"key-auth"`
	Basic *authPlugin `json:"basic-auth"`
}

type switchable struct {
	Meta struct {
		Disable bool `json:"disable"`
	} `json:"_meta"`
}

type authPlugin struct {
	switchable
	Header          string `json:"header"`
	Query           string `json:"query"`
	HideCredentials bool   `json:"hide_credentials"`
}

func (p *authPlugin) enabled() bool { return p != nil && !p.Meta.Disable }

type multiAuth struct {
	switchable
	Plugins []authPlugins `json:"auth_plugins"`
}

type restriction struct {
	switchable
	// set says that the plugin is there at all, if only to switch off another's.
	set       bool
	Type      string          `json:"type"`
	Whitelist luaList[string] `json:"whitelist"`
	Blacklist luaList[string] `json:"blacklist"`
	ByMethods json.RawMessage `json:"allowed_by_methods"`
}

func (r *restriction) UnmarshalJSON(data []byte) error {
	type plain restriction
	r.set = true
	return json.Unmarshal(data, (*plain)(r))
}

func (r restriction) enforcesWhitelist() bool {
	return !r.Meta.Disable && len(r.Whitelist) > 0 && cmp.Or(r.Type, "consumer_name") == "consumer_name" && r.ByMethods == nil
}

// ownLimit is an operator's limit-count. Its numbers may be variables, which read as no limit.
type ownLimit struct {
	switchable
	Count      json.RawMessage `json:"count"`
	TimeWindow json.RawMessage `json:"time_window"`
}

func (l *ownLimit) rate() float64 {
	var count, seconds float64
	if l == nil || l.Meta.Disable || json.Unmarshal(l.Count, &count) != nil || json.Unmarshal(l.TimeWindow, &seconds) != nil || seconds <= 0 {
		return 0
	}
	return count / seconds
}

// over lays these plugins over others, whose place they take one by one.
func (p plugins) over(under plugins) plugins {
	p.Key, p.Basic = cmp.Or(p.Key, under.Key), cmp.Or(p.Basic, under.Basic)
	p.Multi, p.Limit = cmp.Or(p.Multi, under.Multi), cmp.Or(p.Limit, under.Limit)
	if !p.Restriction.set {
		p.Restriction = under.Restriction
	}
	return p
}

func (p plugins) entrance(name string) adapter.Entrance {
	e := adapter.Entrance{Name: name, Rate: p.Limit.rate()}
	if p.Key.enabled() && p.Basic.enabled() {
		e.DemandsBoth = "Put key-auth and basic-auth into a multi-auth plugin"
	}
	alternatives := []authPlugins{p.authPlugins}
	if p.Multi != nil && !p.Multi.Meta.Disable {
		alternatives = append(alternatives, p.Multi.Plugins...)
	}
	for _, auth := range alternatives {
		if key := auth.Key; key.enabled() {
			e.Kinds, e.PassesCredential = append(e.Kinds, models.KeyAuth), e.PassesCredential || !key.HideCredentials
			e.KeyHeaders = append(e.KeyHeaders, cmp.Or(key.Header, models.DefaultKeyName))
			e.KeyQueries = append(e.KeyQueries, cmp.Or(key.Query, models.DefaultKeyName))
		}
		if auth.Basic.enabled() {
			e.Kinds, e.PassesCredential = append(e.Kinds, models.BasicAuth), e.PassesCredential || !auth.Basic.HideCredentials
		}
	}
	e.KeyNames = e.KeyHeaders
	return e
}
