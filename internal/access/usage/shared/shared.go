// Package shared keeps in Redis what replicas must agree on to hold one limit together. Nothing there is the record: all of it can be lost.
package shared

import (
	"context"
	"crypto/x509"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// Config names the server. The zero value is none.
type Config struct{ options *redis.Options }

// ParseURL never quotes the URL, which may hold a password. Roots are the system's when nil.
func ParseURL(raw string, roots *x509.CertPool) (Config, error) {
	options, err := redis.ParseURL(raw)
	if err != nil {
		return Config{}, errors.New("it must look like redis://[user:password@]host:port[/number] or rediss://…, with special characters percent-encoded")
	}
	if options.TLSConfig != nil {
		options.TLSConfig.RootCAs = roots
	}
	return Config{options}, nil
}

// Enabled reports whether there is a server.
func (c Config) Enabled() bool { return c.options != nil }

// Limits is safe for concurrent use.
type Limits struct {
	client  *redis.Client
	log     *slog.Logger
	timeout time.Duration

	down    atomic.Bool
	outages atomic.Int64
}

// The library would print every failed dial. An outage is logged here, once.
var silenceLibrary = sync.OnceFunc(logging.Disable)

// New connects when first needed, so that Portico starts without Redis too. The timeout bounds one round trip.
func New(config Config, timeout time.Duration, log *slog.Logger) *Limits {
	silenceLibrary()
	options := *config.options
	options.ContextTimeoutEnabled, options.MaxRetries, options.DialerRetries = true, 1, 1
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout = timeout, timeout, timeout
	options.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	return &Limits{client: redis.NewClient(&options), log: log, timeout: timeout}
}

// Up is false from a failure until Watch has succeeded, so that no further call waits for a server that is away.
func (l *Limits) Up() bool { return !l.down.Load() }

// Outages counts the times that Redis has been lost. What it holds from before one lacks the calls made meanwhile.
func (l *Limits) Outages() int64 { return l.outages.Load() }

var probe = redis.NewScript(`return redis.call('SET', KEYS[1], 1, 'EX', 10)`)

// Watch writes through a script, as the limits do, so that a server which is full, read-only or forbids scripts counts as down.
func (l *Limits) Watch(context.Context) error {
	if l.run(probe, "alive").Err() == nil && l.down.CompareAndSwap(true, false) {
		l.log.Info("Redis is back, and limits are shared again")
	}
	return nil
}

const keyPrefix = "portico:"

func (l *Limits) run(script *redis.Script, key string, args ...any) *redis.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), l.timeout)
	defer cancel()
	result := script.Run(ctx, l.client, []string{keyPrefix + key}, args...)
	l.note(result.Err())
	return result
}

func (l *Limits) note(err error) {
	if err != nil && l.down.CompareAndSwap(false, true) {
		l.outages.Add(1)
		l.log.Warn("Redis is down, so each process keeps limits by itself until it is back", "error", err)
	}
}

// Close closes the connections.
func (l *Limits) Close() error { return l.client.Close() }
