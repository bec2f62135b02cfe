// Package postgres makes pgx's connections fit for poolers, fail-overs and servers that hang.
// It sits under database/sql, so what it guarantees holds for GORM, River and plain SQL alike.
package postgres

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// Config is how to reach the server, and how long to wait for it.
type Config struct {
	URL string
	// Roots are trusted unless the URL names an sslrootcert. They are the system's when nil.
	Roots *x509.CertPool
	// Connect bounds a new connection and Statement one statement. Idle is how long the server lets a silent transaction keep its locks.
	Connect, Statement, Idle time.Duration
}

const (
	directConnections = 20
	// A stock PgBouncer in session mode has 20 for all its clients: enough for two replicas and a command.
	pooledConnections                 = 8
	leastConnections, mostConnections = 4, 200
)

// Pool is the connections to one address, whichever server is behind it at the moment.
type Pool struct {
	*sql.DB
	// Pooled says that a pooler such as PgBouncer answers, which may give every transaction another session.
	Pooled bool

	config    Config
	connector driver.Connector
	// generation rises when the connections made so far are not to be used again.
	generation atomic.Int64
	readOnly   atomic.Bool
}

// Open's errors never quote the URL, which may hold a password.
func Open(ctx context.Context, config Config) (*Pool, error) {
	settings, err := parse(config)
	if err != nil {
		return nil, err
	}
	size, err := takePoolSize(settings)
	if err != nil {
		return nil, err
	}
	p := &Pool{config: config}
	if p.Pooled, err = behindPooler(ctx, settings, config.Statement); err != nil {
		return nil, err
	}
	if p.Pooled && settings.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		// Named statements belong to a session.
		settings.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	if _, chosen := settings.RuntimeParams["jit"]; !chosen && !p.Pooled {
		// Compiling a plan takes longer than any of Portico's queries. A pooler would refuse the parameter.
		settings.RuntimeParams["jit"] = "off"
	}
	switch {
	case size > 0:
	case p.Pooled:
		size = pooledConnections
	default:
		size = directConnections
	}
	// conn.check takes the place of pgx's own ping, which has no time limit.
	p.connector = stdlib.GetConnector(*settings, stdlib.OptionShouldPing(func(context.Context, stdlib.ShouldPingParams) bool { return false }))
	p.DB = sql.OpenDB(connector{p})
	p.SetMaxOpenConns(size)
	p.SetMaxIdleConns(size)
	p.SetConnMaxIdleTime(time.Minute)
	return p, nil
}

func parse(config Config) (*pgx.ConnConfig, error) {
	settings, err := pgx.ParseConfig(config.URL)
	if err != nil {
		return nil, errors.New("it is not a valid PostgreSQL URL")
	}
	if settings.ConnectTimeout == 0 {
		settings.ConnectTimeout = config.Connect
	}
	if settings.RuntimeParams["application_name"] == "" {
		settings.RuntimeParams["application_name"] = "portico"
	}
	trust := func(secure *tls.Config) {
		if secure != nil && secure.RootCAs == nil {
			secure.RootCAs = config.Roots
		}
	}
	trust(settings.TLSConfig)
	for _, fallback := range settings.Fallbacks {
		trust(fallback.TLSConfig)
	}
	return settings, nil
}

// takePoolSize removes pgxpool's parameter, which the server does not know. It returns 0 if there is none.
func takePoolSize(settings *pgx.ConnConfig) (int, error) {
	text, chosen := settings.RuntimeParams["pool_max_conns"]
	if !chosen {
		return 0, nil
	}
	delete(settings.RuntimeParams, "pool_max_conns")
	size, err := strconv.Atoi(text)
	if err != nil || size < leastConnections || size > mostConnections {
		return 0, fmt.Errorf("pool_max_conns must be a number from %d to %d, not %q", leastConnections, mostConnections, text)
	}
	return size, nil
}

// behindPooler uses the fact that a pooler greets its clients with a process id of its own invention.
func behindPooler(ctx context.Context, settings *pgx.ConnConfig, limit time.Duration) (bool, error) {
	first, err := pgx.ConnectConfig(ctx, settings)
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	defer first.Close(ctx)
	var pid uint32
	err = first.QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeSimpleProtocol).Scan(&pid)
	return pid != first.PgConn().PID(), err
}

type connector struct{ *Pool }

func (c connector) Driver() driver.Driver { return c.connector.Driver() }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) { return c.connect(ctx) }

func (p *Pool) connect(ctx context.Context) (*conn, error) {
	generation := p.generation.Load()
	plain, err := p.connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &conn{Conn: plain.(*stdlib.Conn), pool: p, generation: generation}, nil
}

// ReadOnly reports that a connection has met a server which takes no writes, and that Recover has found no other since.
func (p *Pool) ReadOnly() bool { return p.readOnly.Load() }

// Recover looks whether the address leads to a writable server again, and then gives up every older connection.
// Until then they are kept, because they can still read.
func (p *Pool) Recover(ctx context.Context) error {
	if !p.ReadOnly() {
		return nil
	}
	fresh, err := p.connect(ctx)
	if err != nil {
		return err
	}
	defer fresh.Close()
	readOnly, err := fresh.askReadOnly(ctx)
	if err != nil || readOnly {
		return err
	}
	p.generation.Add(1)
	p.readOnly.Store(false)
	return nil
}
