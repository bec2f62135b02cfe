// Package provision keeps gateways in step. A use case marks what it changed; a
// job then pushes the present state, never a replay of steps.
package provision

import (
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
	// removalRetry is the pause before a failure that may leave access open is tried again.
	removalRetry = time.Minute
	// compareEvery is how often a gateway is searched for drift.
	compareEvery = time.Hour
	batch        = 200
)

// Service manages gateways and pushes to them.
type Service struct {
	store  *store.Store
	notify *notify.Service
	client *outbound.Client
	lanes  jobs.Lanes
	// Observe is told the result of each push.
	Observe func(ok bool)
}

// New registers the workers.
func New(db *store.Store, notifier *notify.Service, client *outbound.Client) *Service {
	s := &Service{store: db, notify: notifier, client: client, Observe: func(bool) {}}
	jobs.Handle(db.Jobs, s.workPush)
	jobs.Handle(db.Jobs, s.workMark)
	jobs.Handle(db.Jobs, s.workCompare)
	return s
}

func (s *Service) adapter(g models.Gateway) (gateway.Adapter, error) {
	token, tokenErr := s.store.Keys.Open(g.Token)
	secret, secretErr := s.store.Keys.Open(g.SigningSecret)
	if err := models.FirstError(tokenErr, secretErr); err != nil {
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
