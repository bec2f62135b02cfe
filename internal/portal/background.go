package portal

import (
	"context"
	"errors"
	"sync"
	"time"
)

// Start runs the worker and the periodic work. Every process runs all of it: each
// sweep claims its rows under the write lock, so none needs a leader.
// Stop waits for running jobs and writes the last counts.
func (p *Portal) Start(ctx context.Context) (stop func(context.Context) error, err error) {
	if err := p.Notify.AdoptAxway(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	if err := p.Store.Jobs.Start(ctx); err != nil {
		cancel()
		return nil, err
	}
	var running sync.WaitGroup
	running.Go(func() { p.Access.Run(ctx) })
	running.Go(func() { p.every(ctx, time.Second, time.Second, "write usage", p.Meters.WriteSome) })
	running.Go(func() { p.every(ctx, time.Second, time.Second, "watch the database", p.Store.Watch) })
	running.Go(func() { p.every(ctx, 0, time.Second, "sweep", p.Sweep) })
	// A mail to many teams takes a while, and must not hold up the other sweeps.
	running.Go(func() { p.every(ctx, time.Second, time.Second, "mail teams", p.Notify.Sweep) })
	running.Go(func() { p.every(ctx, 0, time.Minute, "index products", p.Documents.Reindex) })
	running.Go(func() { p.every(ctx, 30*time.Second, 10*time.Minute, "prune", p.Prune) })
	if p.limits != nil {
		running.Go(func() { p.every(ctx, 0, time.Second, "watch Redis", p.limits.Watch) })
	}
	return func(ctx context.Context) error {
		err := p.Store.Jobs.Stop(ctx)
		cancel()
		running.Wait()
		return errors.Join(err, p.Meters.Stop(ctx))
	}, nil
}

// every logs a failure once, not at each turn while it lasts.
func (p *Portal) every(ctx context.Context, first, interval time.Duration, name string, work func(context.Context) error) {
	timer := time.NewTimer(first)
	defer timer.Stop()
	for failing := false; ; timer.Reset(interval) {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		}
		err := work(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			p.Store.Log.Error("periodic work failed and will be tried again", "work", name, "error", err)
		}
		failing = err != nil
	}
}

// Sweep does what the clock has made due.
func (p *Portal) Sweep(ctx context.Context) error {
	return errors.Join(p.Subscriptions.Sweep(ctx), p.Provision.Sweep(ctx), p.DCR.Sweep(ctx), p.Imports.Sweep(ctx), p.Catalog.Sweep(ctx),
		p.Documents.Sweep(ctx), p.Credentials.Sweep(ctx))
}

// Prune frees what is no longer needed, in memory and in the database.
func (p *Portal) Prune(ctx context.Context) error {
	p.Meters.Tidy()
	p.Access.Tidy()
	return errors.Join(
		p.Accounts.Prune(ctx), p.Credentials.Prune(ctx), p.Access.Prune(ctx), p.Signer.Prune(ctx), p.Imports.Prune(ctx),
		p.Notify.Prune(ctx, p.Now().Add(-p.config.KeepDeliveries)),
		p.Meters.Prune(ctx, p.Now().Add(-p.config.KeepUsage)),
		p.Store.Analyze(ctx))
}
