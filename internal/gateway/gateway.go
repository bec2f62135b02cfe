// Package gateway keeps gateways in step. A use case marks what it changed; a
// job then pushes the present state, never a replay of steps.
package gateway

import (
	"context"
	"sync"
	"time"

	"portico/internal/gateway/adapter"
	"portico/internal/gateway/apisix"
	"portico/internal/gateway/kong"
	"portico/internal/gateway/pipeline"
	"portico/internal/notify"
	"portico/internal/platform/jobs"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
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

	mu sync.Mutex
	// foreignNames are by the gateway's id and URL.
	foreignNames map[string]*adapter.Names

	// Observe is told the result of each push.
	Observe func(ok bool)
}

// New registers the workers.
func New(db *store.Store, notifier *notify.Service, client *outbound.Client) *Service {
	s := &Service{store: db, notify: notifier, client: client, foreignNames: map[string]*adapter.Names{}, Observe: func(bool) {}}
	jobs.Handle(db.Jobs, s.workPush)
	jobs.Handle(db.Jobs, s.workMark)
	jobs.Handle(db.Jobs, s.workCompare)
	jobs.Handle(db.Jobs, s.workReview)
	db.Jobs.PerDestination(jobs.Gateways, s.pushesAtOnce)
	db.Jobs.PerDestination(jobs.Comparisons, jobs.Fixed(1))
	return s
}

func (s *Service) connect(g models.Gateway) (adapter.Adapter, error) {
	token, err := s.store.Keys.Open(g.Token)
	if err != nil {
		return nil, err
	}
	secret, err := s.store.Keys.Open(g.SigningSecret)
	if err != nil {
		return nil, err
	}
	connection := adapter.Connection{ID: g.ID, URL: g.URL, Token: token, SigningSecret: secret, ForeignNames: s.namesOn(g)}
	switch g.Type {
	case models.GatewayAPISIX:
		return apisix.New(connection, s.client), nil
	case models.GatewayKong:
		return kong.New(connection, s.client), nil
	}
	return pipeline.New(connection, s.client), nil
}

// adapterOf finds none for a gateway that was deleted after its job was queued.
func (s *Service) adapterOf(ctx context.Context, gatewayID string) (g models.Gateway, remote adapter.Adapter, err error) {
	g, found, err := store.Maybe[models.Gateway](s.store.Read(ctx).Where("id = ?", gatewayID))
	if err != nil || !found {
		return g, nil, err
	}
	remote, err = s.connect(g)
	return g, remote, err
}

func (s *Service) namesOn(g models.Gateway) *adapter.Names {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := g.ID + g.URL
	if s.foreignNames[key] == nil {
		s.foreignNames[key] = &adapter.Names{}
	}
	return s.foreignNames[key]
}
