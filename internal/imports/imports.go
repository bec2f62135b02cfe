// Package imports brings existing consumers and their keys from a file.
//
// A file is checked whole, and then stored. From then on it is made in batches, so that other changes get their turn,
// and is finished even if its process is not.
package imports

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"portico/internal/credentials"
	"portico/internal/imports/sheet"
	"portico/internal/platform/deadline"
	"portico/internal/platform/jobs"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// Service holds the use cases, which are all for admins.
type Service struct {
	store *store.Store
}

// New registers the worker.
func New(db *store.Store) *Service {
	s := &Service{store: db}
	jobs.Handle(db.Jobs, s.work)
	return s
}

const (
	batchSize = 250
	// maxNotes is how many an import keeps, and how many faults a message holds.
	maxNotes = 1000
)

// Faults is a file's refusal, with every bad row in order.
type Faults []models.LineNote

func (f Faults) Error() string { return f.Unwrap().Error() }

// Unwrap makes it an error of bad input.
func (f Faults) Unwrap() error {
	lines := models.Map(f[:min(len(f), maxNotes)], models.LineNote.String)
	if len(f) > maxNotes {
		lines = append(lines, "And "+models.Number(len(f)-maxNotes)+" more.")
	}
	return models.Invalid("file", "Nothing was imported, because of %s.\n%s", models.Count(len(f), "bad row"), strings.Join(lines, "\n"))
}

// Checked is a file of which every row can be made.
type Checked struct {
	models.Import
	entries []entry
}

// Empty reports that all which the file lists exists already.
func (c Checked) Empty() bool { return c.Planned == models.ImportCounts{} }

// Check changes nothing and takes no lock. If rows are bad, its error is Faults.
func (s *Service) Check(ctx context.Context, actor models.Actor, content []byte) (Checked, error) {
	if err := actor.NeedAdmin(); err != nil {
		return Checked{}, err
	}
	defer deadline.Pause(ctx)()
	table, err := sheet.Read(content)
	if err != nil {
		return Checked{}, err
	}
	products, err := loadProducts(s.store.Read(ctx))
	if err != nil {
		return Checked{}, err
	}
	names, faults := newDirectory(products), table.Faults
	entries := make([]entry, 0, len(table.Rows))
	for _, row := range table.Rows {
		if e, err := names.resolve(row); err != nil {
			faults = append(faults, models.LineNote{Line: row.Line, Message: err.Error()})
		} else {
			entries = append(entries, e)
		}
	}
	confine(entries)
	offNotes, err := s.notesOnOff(ctx, table)
	if err != nil {
		return Checked{}, err
	}
	checked, err := s.rehearse(ctx, entries, slices.Concat(faults, agree(entries), revived(entries, table.Off, names)))
	checked.ActorID = actor.ID
	checked.ActorName = actor.Name
	checked.Notes = slices.Concat(offNotes, table.Warnings, checked.Notes)
	return checked, err
}

func loadProducts(db *gorm.DB) ([]models.Product, error) {
	return store.All[models.Product](db.Omit("description").Order("id"))
}

func (s *Service) newPlanner(products []models.Product) *planner {
	byID := models.Index(products, func(p models.Product) string { return p.ID })
	return &planner{known: newKnown(), products: byID, keys: s.store.Keys, now: s.store.Now()}
}

// rehearse plans every batch, each as if the earlier ones had been made.
func (s *Service) rehearse(ctx context.Context, entries []entry, faults Faults) (Checked, error) {
	products, err := loadProducts(s.store.Read(ctx))
	if err != nil {
		return Checked{}, err
	}
	p, now := s.newPlanner(products), s.store.Now()
	p.checking = true
	checked := Checked{models.Import{Status: models.ImportChecked, Total: len(entries), CreatedAt: now, UpdatedAt: now}, entries}
	for batch := range slices.Chunk(entries, batchSize) {
		pl, err := p.plan(s.store.Read(ctx), batch)
		if err != nil {
			return Checked{}, err
		}
		checked.Planned, checked.Notes, faults = checked.Planned.Plus(pl.counts()), append(checked.Notes, pl.notes...), append(faults, pl.faults...)
	}
	if len(faults) > 0 {
		slices.SortStableFunc(faults, func(a, b models.LineNote) int { return cmp.Compare(a.Line, b.Line) })
		return Checked{}, slices.CompactFunc(faults, func(a, b models.LineNote) bool { return a.Line == b.Line })
	}
	return checked, nil
}

// Stage stores a checked file, sealed, and makes nothing yet. It is forgotten after a day unless it is started.
func (s *Service) Stage(ctx context.Context, actor models.Actor, checked Checked) (models.Import, error) {
	record := checked.Import
	record.ID, record.Notes = models.NewID(), record.Notes[:min(len(record.Notes), maxNotes)]
	if err := s.store.Write(ctx, actor, func(tx *store.Tx) error { return tx.Create(&record).Error }); err != nil {
		return record, err
	}
	var batches []models.ImportBatch
	for entries := range slices.Chunk(checked.entries, batchSize) {
		sealed, err := keyring.SealJSON(s.store.Keys, entries)
		if err != nil {
			return record, err
		}
		batches = append(batches, models.ImportBatch{ID: models.NewID(), ImportID: record.ID, Position: len(batches), Entries: sealed})
	}
	for some := range slices.Chunk(batches, 50) {
		if err := s.store.Write(ctx, actor, func(tx *store.Tx) error { return store.CreateAll(tx, some) }); err != nil {
			return record, err
		}
	}
	return record, nil
}

// Get returns an import with its progress.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.Import, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Import{}, err
	}
	return load(s.store.Read(ctx), id)
}

func load(db *gorm.DB, id string) (models.Import, error) {
	return store.One[models.Import](db.Where("id = ?", id), "Import")
}

// Recent returns the latest that have been started.
func (s *Service) Recent(ctx context.Context, actor models.Actor) ([]models.Import, error) {
	if err := actor.NeedAdmin(); err != nil {
		return nil, err
	}
	return store.All[models.Import](s.store.Read(ctx).Omit("notes").Where("status <> ?", models.ImportChecked).Order("id DESC").Limit(10))
}

// FirstRows shows how a staged file was read. Of a key it keeps what may be shown, and of a password nothing.
func (s *Service) FirstRows(ctx context.Context, actor models.Actor, id string) ([]sheet.Row, error) {
	if err := actor.NeedAdmin(); err != nil {
		return nil, err
	}
	entries, err := s.staged(s.store.Read(ctx).Limit(1), id)
	return models.Map(entries[:min(len(entries), 10)], func(e entry) sheet.Row {
		if e.Username != "" {
			e.Secret = ""
		} else if e.Secret != "" {
			e.Secret = credentials.KeyPrefix(e.Secret) + "…"
		}
		return e.Row
	}), err
}

func (s *Service) staged(db *gorm.DB, id string) (entries []entry, err error) {
	batches, err := store.All[models.ImportBatch](db.Where("import_id = ?", id).Order("position"))
	if err != nil {
		return nil, err
	}
	for _, batch := range batches {
		some, err := keyring.OpenJSON[[]entry](s.store.Keys, batch.Entries)
		if err != nil {
			return nil, err
		}
		entries = append(entries, some...)
	}
	return entries, nil
}

// Prune forgets the files that were never started.
func (s *Service) Prune(ctx context.Context) error {
	return s.store.Prune(ctx, "imports", "id", "status = ? AND created_at < ?", models.ImportChecked, s.store.Now().Add(-24*time.Hour))
}
