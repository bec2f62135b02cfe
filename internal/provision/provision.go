// Package provision keeps gateways in step. A use case marks what it changed; a
// job then pushes the present state, never a replay of steps.
package provision

import (
	"context"
	"time"

	"portico/internal/jobs"
	"portico/internal/notify"
	"portico/internal/outbound"
	"portico/internal/provision/apisix"
	"portico/internal/provision/gateway"
	"portico/internal/provision/kong"
	"portico/internal/provision/pipeline"
	"portico/internal/store"
	"portico/models"
)

const (
	// CallbackWindow is how long a pipeline has to report after its 202.
	CallbackWindow = 15 * time.Minute
	// quietRetry is the pause before a failure that may leave access open, or may pass by itself, is tried again.
	quietRetry = time.Minute
	// compareEvery is how often a gateway is searched for drift.
	compareEvery = time.Hour
	// batch bounds the time for which marking keeps other writers waiting.
	batch = 50
)

// Service manages gateways and pushes to them.
type Service struct {
	store  *store.Store
	notify *notify.Service
	client *outbound.Client
	// Observe is told the result of each push.
	Observe func(ok bool)
}

// New registers the workers.
func New(db *store.Store, notifier *notify.Service, client *outbound.Client) *Service {
	s := &Service{store: db, notify: notifier, client: client, Observe: func(bool) {}}
	jobs.Handle(db.Jobs, s.workPush)
	jobs.Handle(db.Jobs, s.workMark)
	jobs.Handle(db.Jobs, s.workCompare)
	jobs.Handle(db.Jobs, s.workReview)
	db.Jobs.PerDestination(jobs.Gateways, s.pushesAtOnce)
	db.Jobs.PerDestination(jobs.Comparisons, jobs.Fixed(1))
	return s
}

func (s *Service) adapter(g models.Gateway) (gateway.Adapter, error) {
	token, err := s.store.Keys.Open(g.Token)
	if err != nil {
		return nil, err
	}
	secret, err := s.store.Keys.Open(g.SigningSecret)
	if err != nil {
		return nil, err
	}
	connection := gateway.Connection{ID: g.ID, URL: g.URL, Token: token, SigningSecret: secret}
	switch g.Type {
	case models.GatewayAPISIX:
		return apisix.New(connection, s.client), nil
	case models.GatewayKong:
		return kong.New(connection, s.client), nil
	}
	return pipeline.New(connection, s.client), nil
}

// adapterOf finds none for a gateway that was deleted after its job was queued.
func (s *Service) adapterOf(ctx context.Context, gatewayID string) (g models.Gateway, adapter gateway.Adapter, err error) {
	g, found, err := store.Maybe[models.Gateway](s.store.Read(ctx).Where("id = ?", gatewayID))
	if err != nil || !found {
		return g, nil, err
	}
	adapter, err = s.adapter(g)
	return g, adapter, err
}
