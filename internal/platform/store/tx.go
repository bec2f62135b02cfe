package store

import (
	"database/sql"
	"errors"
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

	mayGiveWay bool
	// looked is when GiveWay last did.
	looked time.Time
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

// usageLock is an arbitrary PostgreSQL advisory lock, next to migrationLock.
const usageLock = migrationLock + 1

// LockUsage makes the transaction the only one that writes counts of calls. SQLite has only one writer anyway.
func (tx *Tx) LockUsage() error {
	if tx.Name() != "postgres" {
		return nil
	}
	return tx.Exec("SELECT pg_advisory_xact_lock(?)", int64(usageLock)).Error
}

// Try undoes a part of the transaction if that fails, and returns its failure. With an error, the whole transaction is lost.
func (tx *Tx) Try(part func() error) (failure, err error) {
	if err := tx.Exec("SAVEPOINT part").Error; err != nil {
		return nil, err
	}
	audited, enqueued := len(tx.audit), len(tx.jobs)
	failure = part()
	if failure == nil {
		return nil, tx.Exec("RELEASE SAVEPOINT part").Error
	}
	if Outage(failure) != nil {
		return nil, failure
	}
	for _, job := range tx.jobs[enqueued:] {
		delete(tx.queued, job)
	}
	tx.audit, tx.jobs = tx.audit[:audited], tx.jobs[:enqueued]
	return failure, tx.Exec("ROLLBACK TO SAVEPOINT part").Error
}
