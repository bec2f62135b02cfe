// Package store opens the database and runs transactions. One code path serves
// SQLite and PostgreSQL; what differs between them is in this package.
package store

import (
	"cmp"
	"context"
	"crypto/x509"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/libtnb/sqlite"
	gormpostgres "gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"portico/internal/platform/jobs"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store/postgres"
	"portico/models"
)

// Config names one database: PostgreSQL if URL is set, else the SQLite file.
type Config struct {
	URL        string
	SQLitePath string
	Secret     string
	Clock      func() time.Time
	Log        *slog.Logger
	Timeouts   Timeouts
	// Roots are for PostgreSQL's certificate, and the system's when nil.
	Roots *x509.CertPool
	// KeepSchema opens a database that Portico has used, without migrating it.
	KeepSchema bool
	// MustExist refuses a database that Portico has never used, with ErrNoDatabase.
	MustExist bool
}

// ErrNoDatabase is a database that is missing, or that holds no installation.
var ErrNoDatabase = errors.New("there is no database")

// Name says which database this is, and holds no password.
func (c Config) Name() string {
	if c.URL == "" {
		path, err := filepath.Abs(c.SQLitePath)
		if err != nil {
			return c.SQLitePath
		}
		return path
	}
	parsed, err := pgconn.ParseConfig(c.URL)
	if err != nil {
		return "PostgreSQL"
	}
	return "postgres://" + net.JoinHostPort(parsed.Host, strconv.Itoa(int(parsed.Port))) + "/" + cmp.Or(parsed.Database, parsed.User)
}

// Store is the database, with the clock and the keys that all use cases share.
type Store struct {
	Keys     *keyring.Keyring
	Jobs     *jobs.Runner
	Log      *slog.Logger
	Postgres bool
	Timeouts Timeouts
	// Schema is the number of the database's last migration.
	Schema int64
	// New says that this process has made the installation.
	New bool
	// Reader and Writer are the same pool on PostgreSQL.
	Reader, Writer *sql.DB
	// OnAccessChange is called after a transaction that affects access, before its use case returns.
	OnAccessChange func([]models.AccessChange)

	// Queries counts reads through GORM.
	Queries atomic.Int64

	read, write *gorm.DB
	// pool is nil on SQLite.
	pool     *postgres.Pool
	health   health
	setAside setAside
	clock    func() time.Time
	// turn lets this process's writers queue in order without holding a connection each.
	turn, urgentTurn chan struct{}
	// outdated ends when another process has rotated the master secret.
	outdated context.Context
	outdate  context.CancelFunc
}

// Open connects, migrates and checks the master secret.
func Open(ctx context.Context, config Config) (*Store, error) {
	s, err := connect(ctx, config)
	if err != nil {
		return nil, err
	}
	upTo := LatestSchema()
	if config.KeepSchema {
		upTo = 0
	}
	if err = s.migrate(ctx, config, upTo); err == nil {
		err = s.initialise(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func connect(ctx context.Context, config Config) (_ *Store, err error) {
	s := &Store{Log: config.Log, Postgres: config.URL != "", clock: config.Clock}
	s.turn, s.urgentTurn = make(chan struct{}, 1), make(chan struct{}, 1)
	s.outdated, s.outdate = context.WithCancel(context.Background())
	s.Timeouts = config.Timeouts.orDefaults()
	if s.clock == nil {
		s.clock = time.Now
	}
	if s.Keys, err = keyring.New(config.Secret); err != nil {
		return nil, err
	}
	if s.Postgres {
		err = s.openPostgres(ctx, config)
	} else {
		s.Reader, s.Writer, err = openSQLite(ctx, config.SQLitePath, s.Timeouts.Request)
	}
	if !s.Postgres && config.KeepSchema && Outage(err) == ErrDiskFull {
		s.Reader, err = openSQLiteAlone(ctx, config.SQLitePath, s.Timeouts.Request)
		s.Writer = s.Reader
	}
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = s.Close()
		}
	}()
	if s.Jobs, err = jobs.New(s.Reader, s.Writer, s.Postgres, s.Timeouts.Job, s.Log); err != nil {
		return nil, err
	}
	if s.read, err = s.orm(s.Reader); err != nil {
		return nil, err
	}
	if s.write, err = s.orm(s.Writer); err != nil {
		return nil, err
	}
	return s, extendDeadlines(s.write)
}

func (s *Store) openPostgres(ctx context.Context, config Config) (err error) {
	s.pool, err = postgres.Open(ctx, postgres.Config{
		URL: config.URL, Roots: config.Roots, Connect: s.Timeouts.Connect, Statement: s.Timeouts.Request, Idle: s.Timeouts.Frozen,
	})
	if err != nil {
		return fmt.Errorf("PORTICO_DATABASE_URL: %w", err)
	}
	s.Reader, s.Writer = s.pool.DB, s.pool.DB
	return nil
}

// Pooled reports that PostgreSQL is reached through a pooler.
func (s *Store) Pooled() bool { return s.Postgres && s.pool.Pooled }

// Patient lifts the limits on statements and transactions, for a command that goes through all the data.
func Patient(ctx context.Context) context.Context { return postgres.Patient(ctx) }

func (s *Store) orm(pool *sql.DB) (*gorm.DB, error) {
	dialect := sqlite.New(sqlite.Config{Conn: pool})
	if s.Postgres {
		dialect = gormpostgres.New(gormpostgres.Config{Conn: pool})
	}
	// GORM's logger is off because statements carry people's data.
	db, err := gorm.Open(dialect, &gorm.Config{
		Logger: logger.Discard, NowFunc: s.Now, TranslateError: true, SkipDefaultTransaction: true, DisableAutomaticPing: true, CreateBatchSize: 100,
	})
	if err != nil {
		return nil, err
	}
	// Associations are for reading: saving a record never writes another.
	for _, step := range []string{"gorm:save_before_associations", "gorm:save_after_associations"} {
		nothing := func(*gorm.DB) {}
		err = errors.Join(err, db.Callback().Create().Replace(step, nothing), db.Callback().Update().Replace(step, nothing))
	}
	count := func(db *gorm.DB) {
		if !db.DryRun {
			s.Queries.Add(1)
		}
	}
	return db, errors.Join(err, db.Callback().Query().Register("count", count), db.Callback().Row().Register("count", count))
}

// Now is UTC at the precision that both databases keep.
func (s *Store) Now() time.Time { return s.clock().UTC().Truncate(time.Microsecond) }

// Clock is the injected clock as it is, for hot paths that store nothing.
func (s *Store) Clock() func() time.Time { return s.clock }

// Read starts a query outside any transaction. Never call it from inside one.
func (s *Store) Read(ctx context.Context) *gorm.DB { return s.read.WithContext(ctx) }

// Close closes the pools.
func (s *Store) Close() error { return errors.Join(s.Reader.Close(), s.Writer.Close()) }
