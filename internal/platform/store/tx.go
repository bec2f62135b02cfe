package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/platform/jobs"
	"portico/models"
)

// Tx is one transaction. Its audit entries, jobs and access changes commit with it or not at all.
type Tx struct {
	*gorm.DB
	Actor models.Actor
	Now   time.Time
	// Version rises with every use case, in commit order.
	Version int64
	// Bulk marks one batch of many changes, whose jobs let those of single changes go first.
	Bulk bool

	audit   []models.AuditEntry
	jobs    []jobs.Job
	queued  map[jobs.Job]bool
	changes []models.AccessChange
}

// maxTransaction bounds a transaction, which its caller's leaving does not cut short.
const maxTransaction = 2 * time.Minute

// Write runs a use case. Use cases run one at a time across all processes, so
// whatever one has checked stays true until it commits. Do slow work, such as
// hashing, parsing and calling out, before.
func (s *Store) Write(ctx context.Context, actor models.Actor, change func(*Tx) error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return s.Record(ctx, s.locked(actor, change))
}

// WriteLong is Write without a time limit, for a command that changes everything at once.
func (s *Store) WriteLong(ctx context.Context, actor models.Actor, change func(*Tx) error) error {
	return s.transact(ctx, s.locked(actor, change))
}

func (s *Store) locked(actor models.Actor, change func(*Tx) error) func(*Tx) error {
	return func(tx *Tx) error {
		if err := s.lock(tx); err != nil {
			return err
		}
		tx.Actor, tx.Now = actor, s.Now()
		if err := needCurrent(tx); err != nil {
			return err
		}
		return change(tx)
	}
}

// lock keeps the version at or above the wall clock's milliseconds. A database that goes back in time, by a
// fail-over or a restore, then hands out no version twice, and pipelines see their revisions go on rising.
func (s *Store) lock(tx *Tx) error {
	const next = "UPDATE write_lock SET version = CASE WHEN version < ? THEN ? ELSE version + 1 END RETURNING version, rotations"
	now := time.Now().UnixMilli()
	var rotations int
	if err := tx.Raw(next, now, now).Row().Scan(&tx.Version, &rotations); err != nil {
		return fmt.Errorf("take the write lock: %w", err)
	}
	return s.CheckRotations(rotations)
}

// Change is Write for a use case with a result.
func Change[T any](ctx context.Context, s *Store, actor models.Actor, change func(*Tx) (T, error)) (result T, err error) {
	err = s.Write(ctx, actor, func(tx *Tx) (err error) {
		result, err = change(tx)
		return err
	})
	return result, err
}

// Record is a transaction without the write lock, for counters and logs that decide nothing about access.
func (s *Store) Record(ctx context.Context, record func(*Tx) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), maxTransaction)
	defer cancel()
	return s.transact(ctx, record)
}

func (s *Store) transact(ctx context.Context, record func(*Tx) error) error {
	tx := &Tx{Actor: models.Portico, Now: s.Now(), queued: map[jobs.Job]bool{}}
	committing := false
	err := s.write.WithContext(ctx).Transaction(func(db *gorm.DB) error {
		tx.DB = db
		if err := record(tx); err != nil {
			return err
		}
		committing = true
		return s.finish(ctx, tx)
	})
	// A commit that reports an error may still have happened, so the cache is told either way.
	if committing && len(tx.changes) > 0 && s.OnAccessChange != nil {
		s.OnAccessChange(tx.changes)
	}
	return err
}

func (s *Store) finish(ctx context.Context, tx *Tx) error {
	if err := CreateAll(tx, tx.audit); err != nil {
		return err
	}
	if err := CreateAll(tx, tx.changes); err != nil {
		return err
	}
	return s.Jobs.Insert(ctx, tx.SQL(), tx.jobs)
}

// SQL is the transaction beneath GORM.
func (tx *Tx) SQL() *sql.Tx { return tx.Statement.ConnPool.(*sql.Tx) }

// Audit records a change by the transaction's actor, unless the entry names another.
func (tx *Tx) Audit(entry models.AuditEntry) {
	entry.ID, entry.Version, entry.At = models.NewID(), tx.Version, tx.Now
	if entry.ActorName == "" {
		entry.ActorID, entry.ActorName, entry.ViaID = tx.Actor.ID, tx.Actor.Name, tx.Actor.ViaID
	}
	tx.audit = append(tx.audit, entry)
}

// Log is Audit for the usual entry.
func (tx *Tx) Log(action, subjectID, subjectName string, changes ...models.Change) {
	tx.Audit(models.AuditEntry{Action: action, SubjectID: subjectID, SubjectName: subjectName, Changes: changes})
}

// Audited returns the entries recorded so far.
func (tx *Tx) Audited() []models.AuditEntry { return tx.audit }

// Enqueue adds a job. An equal job is added once.
func (tx *Tx) Enqueue(job jobs.Job) {
	if !tx.queued[job] {
		tx.jobs, tx.queued[job] = append(tx.jobs, job), true
	}
}

// AccessChanged records that cached decisions about the subject may now be wrong.
func (tx *Tx) AccessChanged(scope models.AccessScope, id string) {
	change := models.AccessChange{Version: tx.Version, Scope: scope, SubjectID: id, CreatedAt: tx.Now}
	if !slices.Contains(tx.changes, change) {
		tx.changes = append(tx.changes, change)
	}
}

// CreateAll inserts any number of records.
func CreateAll[T any](tx *Tx, records []T) error {
	if len(records) == 0 {
		return nil
	}
	return tx.Create(&records).Error
}

// IfDuplicate puts a clear error in the place of a unique violation.
func IfDuplicate(err error, field, format string, args ...any) error {
	if errors.Is(err, gorm.ErrDuplicatedKey) {
		return models.Duplicate(field, format, args...)
	}
	return err
}
