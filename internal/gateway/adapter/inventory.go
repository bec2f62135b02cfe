package adapter

import (
	"context"
	"errors"
	"net/http"

	"portico/internal/platform/outbound"
)

// API is what APISIX and Kong have in common. One value serves one operation.
type API interface {
	// Reach checks that it is the Admin API that answers.
	Reach(ctx context.Context) error
	// NeedWritable fails for a gateway that is set up to take no writes from anybody.
	NeedWritable(ctx context.Context) error
	Holdings(ctx context.Context) ([]Holding, error)

	// Entrances fails for a target that is missing, and, with what it has read, for one that keeps no list
	// of subscribers. Unless all are asked for, it reads a service's routes only if the service itself checks no credential.
	Entrances(ctx context.Context, target string, all bool) ([]Entrance, error)
	// Bypasses names, in whole sentences, whatever lets consumers past every target's list.
	Bypasses(ctx context.Context) ([]string, error)

	// Put makes the consumer and its credentials as given, or removes what Portico owns of it.
	// It carries on past a credential that the gateway cannot hold.
	Put(ctx context.Context, consumer Consumer) ([]Refused, error)
	// Admit lets the consumers reach the grant's target, and Exclude undoes that.
	Admit(ctx context.Context, grant Grant, consumers []string) error
	Exclude(ctx context.Context, target string, consumers []string) error
}

// ConsumerGateway is the Inventory of a gateway that has an API.
type ConsumerGateway struct {
	Connection Connection
	Client     *outbound.Client
	// Base and Header go with every call.
	Base   string
	Header http.Header
	Speak  func(*Admin) API
}

func (g ConsumerGateway) open() *session {
	admin := &Admin{Client: g.Client, Base: g.Base, Header: g.Header, Secrets: []string{g.Connection.Token}}
	return &session{connection: g.Connection, admin: admin, api: g.Speak(admin)}
}

// Ping deletes a consumer that never exists, which a key that can only read may not do.
func (g ConsumerGateway) Ping(ctx context.Context) error {
	s := g.open()
	if err := s.api.Reach(ctx); err != nil {
		return err
	}
	if err := s.api.NeedWritable(ctx); err != nil {
		return err
	}
	err := s.admin.Delete(ctx, "/consumers/"+g.Connection.Prefix()+"nobody")
	if failure, known := errors.AsType[*Failure](err); known && failure.Cause == TokenRefused {
		return &Failure{TokenRefused, "Portico's token can read the gateway, but not write to it.", "An admin should give Portico a token that can."}
	}
	return err
}

func (g ConsumerGateway) CheckTarget(ctx context.Context, target Target) (findings Findings, err error) {
	api := g.open().api
	entrances, err := api.Entrances(ctx, target.Name, true)
	if err != nil {
		return findings, err
	}
	if err := checkEntrances(target, entrances); err != nil {
		return findings, err
	}
	for _, entrance := range entrances {
		findings.examine(target, entrance)
	}
	bypasses, err := api.Bypasses(ctx)
	findings.Faults = append(findings.Faults, bypasses...)
	return findings, err
}

func (g ConsumerGateway) Apply(ctx context.Context, state State) (Report, error) {
	return g.open().Apply(ctx, state)
}

func (g ConsumerGateway) Holdings(ctx context.Context) ([]Holding, error) {
	return g.open().api.Holdings(ctx)
}

func (g ConsumerGateway) Preview() Applier {
	s := g.open()
	s.admin.ReadOnly, s.admin.read = true, map[string]outbound.Reply{}
	return s
}
