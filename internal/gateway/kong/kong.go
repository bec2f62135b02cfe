// Package kong pushes to Kong Gateway with a database: a consumer per
// application, and an ACL group per service.
package kong

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/outbound"
)

// GroupPrefix and a service's name make the ACL group that the service must allow.
const GroupPrefix = "portico-"

// New takes the Admin API's URL.
func New(connection adapter.Connection, client *outbound.Client) adapter.Inventory {
	header := http.Header{}
	if connection.Token != "" {
		header.Set("Kong-Admin-Token", connection.Token)
	}
	return adapter.ConsumerGateway{
		Connection: connection, Client: client, Base: strings.TrimRight(connection.URL, "/"), Header: header,
		Speak: func(admin *adapter.Admin) adapter.API {
			return session{admin, connection, strings.TrimSuffix(connection.Prefix(), "_")}
		},
	}
}

// session is one operation's view of the Admin API.
type session struct {
	*adapter.Admin
	connection adapter.Connection
	// owner is the tag on all that Portico puts there.
	owner string
}

func (s session) Reach(ctx context.Context) error {
	list, found, err := adapter.Get[page](ctx, s.Admin, "/consumers?size=1")
	if err == nil && (!found || list.Data == nil) {
		return adapter.NotAnAdminAPI
	}
	return err
}

type node struct {
	Configuration struct {
		Database string `json:"database"`
	} `json:"configuration"`
}

// NeedWritable has to ask, because even without a database Kong agrees to delete what is absent.
func (s session) NeedWritable(ctx context.Context) error {
	// A token may be kept from reading this, and still do all that Portico needs.
	about, _, _ := adapter.Get[node](ctx, s.Admin, "/")
	if about.Configuration.Database == "off" {
		return &adapter.Failure{Cause: adapter.Rejected, Problem: "The gateway takes no writes: it runs without a database.", Remedy: "Run it with one, or let it ask Portico instead."}
	}
	return nil
}

func (s session) Holdings(ctx context.Context) (holdings []adapter.Holding, err error) {
	consumers, err := s.list(ctx, "/consumers")
	for _, consumer := range consumers {
		if id, ours := s.connection.ApplicationOf(consumer.Username); ours {
			holding := adapter.Holding{ApplicationID: id}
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
		list, _, err := adapter.Get[page](ctx, s.Admin, path+query)
		all = append(all, list.Data...)
		if err != nil || list.Offset == "" {
			return all, err
		}
		query = "?size=1000&offset=" + url.QueryEscape(list.Offset)
	}
}
