// Package portal puts the use cases together and runs their background work.
package portal

import (
	"cmp"
	"context"
	"errors"
	"time"

	"portico/internal/access"
	"portico/internal/access/tokens"
	"portico/internal/access/usage"
	"portico/internal/access/usage/shared"
	"portico/internal/accounts"
	"portico/internal/accounts/sso"
	"portico/internal/applications"
	"portico/internal/approvals"
	"portico/internal/audit"
	"portico/internal/catalog"
	"portico/internal/credentials"
	"portico/internal/dcr"
	"portico/internal/dcr/issuer"
	"portico/internal/documents"
	"portico/internal/gateway"
	"portico/internal/gateway/probe"
	"portico/internal/guides"
	"portico/internal/imports"
	"portico/internal/notify"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/portal/apply"
	"portico/internal/portal/metrics"
	"portico/internal/reports"
	"portico/internal/subscriptions"
	"portico/models"
)

// Config is an installation's settings, checked.
type Config struct {
	Store    store.Config
	Notify   notify.Config
	Defaults catalog.Defaults
	SSO      sso.Config
	Guard    outbound.Guard
	Network  outbound.Network
	Redis    shared.Config

	GateMaxStale              time.Duration
	KeepUsage, KeepDeliveries time.Duration

	// HashMemory is in KiB. Tests lower it; zero means the real value.
	HashMemory uint32
}

// Portal is all of Portico below its handlers.
type Portal struct {
	Site models.Site

	Accounts      *accounts.Service
	Applications  *applications.Service
	Apply         *apply.Service
	Approvals     *approvals.Service
	Audit         *audit.Service
	Catalog       *catalog.Service
	Credentials   *credentials.Service
	DCR           *dcr.Service
	Documents     *documents.Service
	Guides        *guides.Service
	Imports       *imports.Service
	Notify        *notify.Service
	Probe         *probe.Service
	Reports       *reports.Service
	Provision     *gateway.Service
	Subscriptions *subscriptions.Service
	SSO           *sso.Service

	Access  *access.Checker
	Meters  *usage.Meters
	Signer  *tokens.Signer
	Metrics *metrics.Metrics
	Store   *store.Store

	config Config
	// limits is nil without Redis.
	limits *shared.Limits
}

// Open opens the database and starts nothing.
func Open(ctx context.Context, config Config) (*Portal, error) {
	db, err := store.Open(ctx, config.Store)
	if err != nil {
		return nil, err
	}
	p := &Portal{Site: config.Notify.Site, Store: db, config: config, Audit: audit.New(db), SSO: sso.New(config.SSO, config.Network.Unguarded(db.Timeouts.Outbound))}
	if config.Redis.Enabled() {
		p.limits = shared.New(config.Redis, db.Timeouts.Lookup/4, db.Log)
	}
	p.Meters = usage.NewMeters(db, p.limits)
	p.Reports = reports.New(db, p.Meters)
	client := outbound.New(config.Guard, config.Network, db.Timeouts.Outbound)
	verifier := issuer.NewVerifier(client, db.Clock(), db.Timeouts.Outbound/2, db.Log)
	if p.Signer, err = tokens.Load(ctx, db); err == nil {
		p.Access, err = access.New(ctx, db, p.Site, p.Signer, verifier, p.Meters, config.GateMaxStale)
	}
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	config.Notify.RetryUnit = cmp.Or(config.Notify.RetryUnit, time.Second)
	config.Defaults.ApprovalWebhook = config.Notify.Axway.Approval.URL != ""

	p.Notify = notify.New(db, client, config.Notify)
	p.Provision = gateway.New(db, p.Notify, client)
	p.DCR = dcr.New(db, client)
	p.Credentials = credentials.New(db, p.Signer, p.Site, p.DCR, p.Notify)
	p.Subscriptions = subscriptions.New(db, p.Notify, p.Credentials)
	p.Applications = applications.New(db, p.Subscriptions)
	p.Accounts = accounts.New(db, p.Notify, p.Applications, config.HashMemory)
	p.Approvals = approvals.New(db, p.Subscriptions, p.Accounts)
	p.Catalog = catalog.New(db, p.Subscriptions, config.Guard, config.Defaults)
	p.Documents = documents.New(db, p.Catalog, p.Notify, p.Reports, client)
	p.Guides = guides.New(db, p.Catalog)
	p.Probe = &probe.Service{Store: db, Catalog: p.Catalog, Documents: p.Documents, Client: client, Site: p.Site}
	p.Imports = imports.New(db)
	p.Apply = apply.New(db, p.Catalog, p.Documents, p.Notify, p.DCR)

	p.Metrics = metrics.New(db, p.Access, p.limits)
	p.Notify.Observe, p.Provision.Observe = p.Metrics.ObserveDelivery, p.Metrics.ObservePush
	return p, nil
}

// Now is the installation's clock.
func (p *Portal) Now() time.Time { return p.Store.Now() }

// Close closes the database and Redis.
func (p *Portal) Close() error {
	if p.limits == nil {
		return p.Store.Close()
	}
	return errors.Join(p.limits.Close(), p.Store.Close())
}
