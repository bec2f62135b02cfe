// Package kong pushes to Kong Gateway with a database: a consumer per
// application, and an ACL group per service.
package kong

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"portico/internal/outbound"
	"portico/internal/provision/gateway"
	"portico/models"
)

// GroupPrefix and a service's name make the ACL group that the service must allow.
const GroupPrefix = "portico-"

// Adapter is a gateway.Inventory.
type Adapter struct {
	connection gateway.Connection
	client     *outbound.Client
}

// New takes the Admin API's URL.
func New(connection gateway.Connection, client *outbound.Client) *Adapter {
	return &Adapter{connection: connection, client: client}
}

// session is one operation's view of the Admin API.
type session struct {
	*gateway.Admin
	// owner is the tag on all that Portico puts there.
	owner string
}

func (a *Adapter) session(state gateway.State) session {
	header := http.Header{}
	if a.connection.Token != "" {
		header.Set("Kong-Admin-Token", a.connection.Token)
	}
	admin := &gateway.Admin{Client: a.client, Base: strings.TrimRight(a.connection.URL, "/"), Header: header, Secrets: state.Secrets(a.connection)}
	return session{admin, strings.TrimSuffix(a.connection.Prefix(), "_")}
}

func (a *Adapter) Ping(ctx context.Context) error {
	list, found, err := gateway.Get[page](ctx, a.session(gateway.State{}).Admin, "/consumers?size=1")
	if err == nil && (!found || list.Data == nil) {
		return gateway.NotAnAdminAPI
	}
	return err
}

func (a *Adapter) CheckTarget(ctx context.Context, target gateway.Target) error {
	_, err := a.session(gateway.State{}).Check(ctx, target)
	return err
}

func (a *Adapter) Apply(ctx context.Context, state gateway.State) (gateway.Report, error) {
	// Every 404 below reads as "already gone", which only the real Admin API may say.
	if err := a.Ping(ctx); err != nil {
		return gateway.Report{}, err
	}
	s := a.session(state)
	outcomes, err := gateway.ApplyConsumers(ctx, s, a.connection, state)
	return gateway.Report{Outcomes: outcomes, Changed: s.Wrote}, err
}

func (a *Adapter) Holdings(ctx context.Context) (holdings []gateway.Holding, err error) {
	consumers, err := a.session(gateway.State{}).list(ctx, "/consumers")
	for _, consumer := range consumers {
		if id, ours := a.connection.ApplicationOf(consumer.Username); ours {
			holding := gateway.Holding{ApplicationID: id}
			for _, tag := range consumer.Tags {
				if target, ok := strings.CutPrefix(tag, targetTag); ok {
					holding.Target = target
				}
			}
			holdings = append(holdings, holding)
		}
	}
	return holdings, err
}

// entity has the fields that Portico uses of any of Kong's entities.
type entity struct {
	ID       string     `json:"id,omitempty"`
	Name     string     `json:"name,omitempty"`
	Username string     `json:"username,omitempty"`
	CustomID string     `json:"custom_id,omitempty"`
	Password string     `json:"password,omitempty"`
	Key      string     `json:"key,omitempty"`
	Group    string     `json:"group,omitempty"`
	Enabled  *bool      `json:"enabled,omitempty"`
	Service  *reference `json:"service,omitempty"`
	Route    *reference `json:"route,omitempty"`
	Consumer *reference `json:"consumer,omitempty"`
	Config   config     `json:"config,omitzero"`
	Tags     []string   `json:"tags,omitempty"`
}

type reference struct {
	ID string `json:"id"`
}

func (e entity) enabled() bool { return e.Enabled == nil || *e.Enabled }

type page struct {
	Data   []entity `json:"data"`
	Offset string   `json:"offset"`
}

// list pages by offset, because the "next" link of a nested list drops the page size.
func (s session) list(ctx context.Context, path string) (all []entity, err error) {
	for query := "?size=1000"; ; {
		list, _, err := gateway.Get[page](ctx, s.Admin, path+query)
		if all = append(all, list.Data...); err != nil || list.Offset == "" {
			return all, err
		}
		query = "?size=1000&offset=" + url.QueryEscape(list.Offset)
	}
}

func (s session) Check(ctx context.Context, target gateway.Target) ([]models.CredentialKind, error) {
	service, found, err := s.service(ctx, target.Name)
	switch {
	case err != nil:
		return nil, err
	case !found:
		return nil, gateway.Missing("service", target.Name, "missing")
	case !service.enabled():
		return nil, gateway.Missing("service", target.Name, "disabled")
	}
	plugins, err := s.list(ctx, "/services/"+url.PathEscape(target.Name)+"/plugins")
	if err != nil {
		return nil, err
	}
	var kinds []models.CredentialKind
	var headers []string
	allowed, demanded := false, 0
	for _, plugin := range plugins {
		if !plugin.enabled() || plugin.Route != nil || plugin.Consumer != nil {
			continue
		}
		switch kind := models.CredentialKind(plugin.Name); kind {
		case models.KeyAuth, models.BasicAuth:
			kinds, headers = append(kinds, kind), append(headers, plugin.Config.KeyNames...)
			if plugin.Config.Anonymous == "" {
				demanded++
			}
		case "acl":
			allowed = slices.Contains(plugin.Config.Allow, GroupPrefix+target.Name)
		}
	}
	if err := gateway.CheckKinds(target, kinds, headers); err != nil {
		return kinds, err
	}
	if len(kinds) > 1 && demanded > 0 {
		return nil, gateway.Mismatch("the service demands a key and a password at once", "Give both plugins an anonymous consumer")
	}
	if !allowed {
		return nil, gateway.Mismatch("the service has no acl plugin that allows the group "+GroupPrefix+target.Name, "Add one")
	}
	return kinds, nil
}

func (s session) service(ctx context.Context, name string) (entity, bool, error) {
	return gateway.Get[entity](ctx, s.Admin, "/services/"+url.PathEscape(name))
}
