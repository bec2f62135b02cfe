package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/platform/deadline"
	"portico/internal/platform/jobs"
	"portico/models"
)

// maxTransaction bounds a transaction, which its caller's leaving does not cut short.
const maxTransaction = 2 * time.Minute

// step is a part of a transaction.
type step func(*Tx) error

// Write runs a use case. Use cases run one at a time across all processes, so
// whatever one has checked stays true until it commits. Do slow work, such as
// hashing, parsing and calling out, before.
func (s *Store) Write(ctx context.Context, actor models.Actor, change func(*Tx) error) error {
	for attempt := 0; ; attempt++ {
		err := s.inTurn(ctx, actor, func(tx *Tx) error {
			tx.mayGiveWay, tx.looked = attempt < timesToGiveWay && !urgent(ctx), time.Now()
			return change(tx)
		})
		if !errors.Is(err, errGaveWay) {
			return err
		}
	}
}

func (s *Store) inTurn(ctx context.Context, actor models.Actor, work step) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	turn := s.turn
	if urgent(ctx) {
		turn = s.urgentTurn
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	return s.bounded(ctx, s.lockFor(actor), work)
}

// Change is Write for a use case with a result.
func Change[T any](ctx context.Context, s *Store, actor models.Actor, change func(*Tx) (T, error)) (result T, err error) {
	err = s.Write(ctx, actor, func(tx *Tx) (err error) {
		result, err = change(tx)
		return err
	})
	return result, err
}

// WriteLong is Write without a time limit, for a command that changes everything at once.
func (s *Store) WriteLong(ctx context.Context, actor models.Actor, change func(*Tx) error) error {
	return s.transact(Patient(ctx), s.lockFor(actor), change)
}

// Record is a transaction without the write lock, for counters and logs that decide nothing about access.
func (s *Store) Record(ctx context.Context, record func(*Tx) error) error {
	return s.bounded(ctx, nil, record)
}

// RecordFor is Record for what rests on one account alone. The account stays as the actor has it until the commit.
func (s *Store) RecordFor(ctx context.Context, actor models.Actor, record func(*Tx) error) error {
	holdAccount := func(tx *Tx) error {
		account := tx.Model(&models.Account{}).Where("id = ?", actor.ID).Clauses(clause.Locking{Strength: clause.LockingStrengthShare})
		if err := Require(account, errRightsChanged); err != nil {
			return err
		}
		return s.admit(tx, actor, "SELECT version, rotations FROM write_lock")
	}
	return s.bounded(ctx, holdAccount, record)
}

// Note is Record for what a request can do without, such as the time of a token's last use.
// It waits only briefly and never fails the request, so that reading goes on while writing cannot.
func (s *Store) Note(ctx context.Context, what string, record func(*Tx) error) {
	if s.Refusal() != nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.Timeouts.Lookup/4)
	defer cancel()
	if err := s.transact(ctx, nil, record); err != nil {
		s.Log.Warn(what+" was not stored", "error", err)
	}
}

// lockFor keeps the version at or above the wall clock's milliseconds. A database that goes back in time, by a
// fail-over or a restore, then hands out no version twice, and pipelines see their revisions go on rising.
func (s *Store) lockFor(actor models.Actor) step {
	return func(tx *Tx) error {
		if urgent(tx.Statement.Context) {
			if err := s.showUrgency(tx); err != nil {
				return err
			}
		}
		const next = "UPDATE write_lock SET version = CASE WHEN version < ? THEN ? ELSE version + 1 END RETURNING version, rotations"
		now := time.Now().UnixMilli()
		return s.admit(tx, actor, next, now, now)
	}
}

// admit takes the version from a statement on write_lock, and refuses a process or an actor that is out of date.
func (s *Store) admit(tx *Tx, actor models.Actor, statement string, args ...any) error {
	var rotations int
	if err := tx.Raw(statement, args...).Row().Scan(&tx.Version, &rotations); err != nil {
		return fmt.Errorf("take the write lock: %w", err)
	}
	if err := s.CheckRotations(rotations); err != nil {
		return err
	}
	tx.Actor, tx.Now = actor, s.Now()
	return needCurrent(tx)
}

// bounded is cut short by the request's deadline, which each statement extends, but not by a client that leaves.
func (s *Store) bounded(request context.Context, enter, work step) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(request), maxTransaction)
	defer cancel()
	defer context.AfterFunc(request, func() {
		if deadline.Passed(request) {
			cancel()
		}
	})()
	err := s.transact(ctx, enter, work)
	if Outage(err) == nil {
		deadline.Renew(request)
	}
	return err
}

// extendDeadlines has each statement that succeeds give its request a little more time.
func extendDeadlines(db *gorm.DB) error {
	extend := func(db *gorm.DB) {
		if db.Error == nil && !db.DryRun {
			deadline.Extend(db.Statement.Context)
		}
	}
	on := db.Callback()
	return errors.Join(on.Create().Register("extend", extend), on.Query().Register("extend", extend), on.Update().Register("extend", extend),
		on.Delete().Register("extend", extend), on.Row().Register("extend", extend), on.Raw().Register("extend", extend))
}

// transact runs enter, if there is one, and then the work.
func (s *Store) transact(ctx context.Context, enter, work step) (err error) {
	defer func() { s.health.note(err) }()
	db, err := s.begin(ctx)
	if err != nil {
		return err
	}
	defer db.Rollback()
	tx := &Tx{DB: db.Session(&gorm.Session{NewDB: true}), Actor: models.Portico, Now: s.Now(), queued: map[jobs.Job]bool{}}
	if enter != nil {
		if err := enter(tx); err != nil {
			return err
		}
	}
	if err := work(tx); err != nil {
		return err
	}
	if err := s.finish(ctx, tx); err != nil {
		return err
	}
	err = db.Commit().Error
	// A commit that reports an error may still have happened, so the cache is told either way.
	if len(tx.changes) > 0 && s.OnAccessChange != nil {
		s.OnAccessChange(tx.changes)
	}
	return err
}

// begin returns when the context ends, which SQLite's wait for another process would not. database/sql rolls a late transaction back.
func (s *Store) begin(ctx context.Context) (*gorm.DB, error) {
	begun := make(chan *gorm.DB, 1)
	go func() { begun <- s.write.WithContext(ctx).Begin() }()
	select {
	case db := <-begun:
		return db, db.Error
	case <-ctx.Done():
		return nil, ctx.Err()
	}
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
