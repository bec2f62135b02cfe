package imports

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/platform/deadline"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

type importJob struct {
	ImportID string `json:"import_id"`
}

func (importJob) Kind() string      { return "import" }
func (importJob) Queue() jobs.Queue { return jobs.Upkeep }

// Start has the worker make a file that has just been checked.
func (s *Service) Start(ctx context.Context, actor models.Actor, checked Checked) (models.Import, error) {
	record, err := s.Stage(ctx, actor, checked)
	if err != nil {
		return record, err
	}
	return s.begin(ctx, actor, record.ID, true)
}

// Confirm starts a staged file. It checks every row again, since the preview may be hours old.
func (s *Service) Confirm(ctx context.Context, actor models.Actor, id string) (models.Import, error) {
	record, err := s.Get(ctx, actor, id)
	if err != nil || record.Status != models.ImportChecked {
		return record, err
	}
	defer deadline.Pause(ctx)()
	entries, err := s.staged(s.store.Read(ctx), id)
	if err != nil {
		return record, err
	}
	if len(entries) != record.Total {
		return record, models.Conflict("The file was not stored whole. Upload it again.")
	}
	if _, err := s.rehearse(ctx, entries, nil); err != nil {
		return record, err
	}
	return s.begin(ctx, actor, id, true)
}

// Run is Start for a command, which makes the batches itself and tells of each.
func (s *Service) Run(ctx context.Context, actor models.Actor, checked Checked, progress func(models.Import)) (record models.Import, err error) {
	if record, err = s.Stage(ctx, actor, checked); err != nil {
		return record, err
	}
	if record, err = s.begin(ctx, actor, record.ID, false); err != nil {
		return checked.Import, err
	}
	return s.Finish(ctx, record, progress)
}

// Finish makes all that is left of a running import. With an error it returns how far that has come.
func (s *Service) Finish(ctx context.Context, record models.Import, progress func(models.Import)) (models.Import, error) {
	for record.Status == models.ImportRunning {
		began := time.Now()
		next, err := s.step(ctx, record.ID)
		if err != nil {
			return record, err
		}
		record = next
		progress(record)
		// SQLite keeps no queue between processes: a server that waits looks again at most every 100 ms.
		if !s.store.Postgres && record.Status == models.ImportRunning {
			time.Sleep(min(time.Since(began)/2+10*time.Millisecond, 110*time.Millisecond))
		}
	}
	return record, nil
}

// Running returns the import that is under way, if one is.
func (s *Service) Running(ctx context.Context) (models.Import, bool, error) {
	return store.Maybe[models.Import](running(s.store.Read(ctx)))
}

func running(db *gorm.DB) *gorm.DB {
	return db.Model(&models.Import{}).Where("status = ?", models.ImportRunning)
}

// begin is the moment from which the import will be made to its end.
func (s *Service) begin(ctx context.Context, actor models.Actor, id string, byWorker bool) (models.Import, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Import, error) {
		record, err := load(tx.DB, id)
		if err != nil || record.Status != models.ImportChecked {
			return record, err
		}
		if err := store.Refuse(running(tx.DB), models.Conflict("Another import is under way. Wait until it is done.")); err != nil {
			return record, err
		}
		record.Status, record.ActorID, record.ActorName = models.ImportRunning, actor.ID, actor.Name
		tx.Log("import.start", id, models.Count(record.Total, "row"))
		if byWorker {
			tx.Enqueue(importJob{ImportID: id})
		}
		err = tx.Save(&record).Error
		return record, err
	})
}

// work makes one batch, and then lets the queue's other jobs have their turn.
func (s *Service) work(ctx context.Context, job importJob) error {
	record, err := s.step(ctx, job.ImportID)
	if err == nil && record.Status == models.ImportRunning {
		return jobs.Again(0)
	}
	return err
}

// step plans its batch anew under the write lock. A row that something decided since the check rules out is left out, with a note.
func (s *Service) step(ctx context.Context, id string) (models.Import, error) {
	return store.Change(ctx, s.store, models.Portico, func(tx *store.Tx) (models.Import, error) {
		record, err := load(tx.DB, id)
		if err != nil || record.Status != models.ImportRunning {
			return record, err
		}
		tx.Bulk, tx.Actor = true, models.Actor{Account: models.Account{ID: record.ActorID, Name: record.ActorName}}
		entries, err := s.staged(tx.Limit(1), id)
		if err != nil {
			return record, err
		}
		products, err := loadProducts(tx.Where("id IN ?", models.Unique(models.Map(entries, func(e entry) string { return e.Product }))))
		if err != nil {
			return record, err
		}
		pl, err := s.newPlanner(products).plan(tx.DB, entries)
		if err != nil {
			return record, err
		}
		if err := pl.save(tx, s.store.Keys); err != nil {
			return record, err
		}
		const first = "import_id = ? AND position = (SELECT min(position) FROM import_batches WHERE import_id = ?)"
		if err := tx.Where(first, id, id).Delete(&models.ImportBatch{}).Error; err != nil {
			return record, err
		}
		record = advanced(record, len(entries), pl)
		if record.Status == models.ImportDone {
			tx.Log("import.finish", id, record.Made.Words())
		}
		err = tx.Save(&record).Error
		return record, err
	})
}

func advanced(record models.Import, rows int, pl plan) models.Import {
	record.Done, record.Made = record.Done+rows, record.Made.Plus(pl.counts())
	if record.Done >= record.Total {
		record.Status = models.ImportDone
	}
	late := models.Map(pl.faults, func(fault models.LineNote) models.LineNote {
		return models.LineNote{Line: fault.Line, Message: "Left out, because of a change during the import. " + fault.Message}
	})
	record.Notes = slices.Concat(late, record.Notes)
	record.Notes = record.Notes[:min(len(record.Notes), maxNotes)]
	return record
}

// abandonedAfter is far longer than a batch takes.
const abandonedAfter = 15 * time.Second

// Sweep hands an import whose command has stopped to the worker.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB {
		return running(db).Where("updated_at < ?", s.store.Now().Add(-abandonedAfter)).Where(jobs.NoneOf(importJob{}))
	}
	resume := func(tx *store.Tx, record models.Import) error {
		tx.Enqueue(importJob{ImportID: record.ID})
		return nil
	}
	return store.Backlog[models.Import]{Name: "resume an import", Due: due, Key: "id", Handle: resume}.Drain(ctx, s.store)
}
