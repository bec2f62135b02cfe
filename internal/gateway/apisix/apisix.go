// Package apisix pushes to Apache APISIX 3.11 or later: a consumer per
// application, and its name in the whitelist of each route or service.
package apisix

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/outbound"
	"portico/models"
)

// New takes the Admin API's URL, with or without /apisix/admin.
func New(connection adapter.Connection, client *outbound.Client) adapter.Inventory {
	return adapter.ConsumerGateway{
		Connection: connection, Client: client, Header: http.Header{"X-Api-Key": {connection.Token}},
		Base: strings.TrimSuffix(strings.TrimRight(connection.URL, "/"), "/apisix/admin") + "/apisix/admin",
		Speak: func(admin *adapter.Admin) adapter.API {
			return &session{Admin: admin, connection: connection, targets: map[string]target{}}
		},
	}
}

// session is one operation's view of the Admin API.
type session struct {
	*adapter.Admin
	connection adapter.Connection
	// targets spares a preview the parsing of a long whitelist for every application.
	targets map[string]target
	// searched says that this operation has read the connection's ForeignNames anew.
	searched bool
}

func (s *session) Reach(ctx context.Context) error {
	list, found, err := adapter.Get[page[struct{}]](ctx, s.Admin, "/routes?page=1&page_size=10")
	if err == nil && (!found || list.Total == nil) {
		return adapter.NotAnAdminAPI
	}
	return err
}

// NeedWritable has nothing to ask: an APISIX that takes no writes has no Admin API to reach.
func (*session) NeedWritable(context.Context) error { return nil }

func (s *session) Holdings(ctx context.Context) (holdings []adapter.Holding, err error) {
	note := func(name, target string) {
		if id, ours := s.connection.ApplicationOf(name); ours {
			holdings = append(holdings, adapter.Holding{ApplicationID: id, Target: target})
		}
	}
	consumers, err := listAll[consumer](ctx, s, "/consumers")
	if err != nil {
		return nil, err
	}
	for _, c := range consumers {
		note(c.Username, c.Labels[targetLabel])
	}
	for collection, prefix := range map[string]string{"/routes": "", "/services": servicePrefix} {
		targets, err := listAll[target](ctx, s, collection)
		if err != nil {
			return nil, err
		}
		for _, t := range targets {
			for _, name := range t.Plugins.Restriction.Whitelist {
				note(name, prefix+string(t.ID))
			}
		}
	}
	return holdings, nil
}

type object[T any] struct {
	Value T `json:"value"`
}

type page[T any] struct {
	Total *int               `json:"total"`
	List  luaList[object[T]] `json:"list"`
}

// luaList also reads {}, which is how APISIX may write an empty list.
type luaList[T any] []T

func (l *luaList[T]) UnmarshalJSON(data []byte) error {
	if strings.HasPrefix(string(data), "{") {
		return nil
	}
	return json.Unmarshal(data, (*[]T)(l))
}

// id reads an id, which APISIX keeps as a number if it was given as one.
type id string

func (i *id) UnmarshalJSON(data []byte) error {
	if string(data) != "null" {
		*i = id(strings.Trim(string(data), `"`))
	}
	return nil
}

const pageSize = 500

func listAll[T any](ctx context.Context, s *session, path string) (all []T, err error) {
	for number := 1; ; number++ {
		list, _, err := adapter.Get[page[T]](ctx, s.Admin, fmt.Sprintf("%s?page=%d&page_size=%d", path, number, pageSize))
		if err != nil {
			return nil, err
		}
		for _, item := range list.List {
			all = append(all, item.Value)
		}
		if len(list.List) == 0 || len(all) >= models.Deref(list.Total) {
			return all, nil
		}
	}
}
