package store

import (
	"context"
	"errors"
	"fmt"

	"portico/models"
)

// ErrWrongSecret refuses a database that was written under another master secret.
var ErrWrongSecret = errors.New("the master secret is not the one this data was written with: set PORTICO_SECRET to the right one, or put the right secret file back into PORTICO_DATA_DIR")

// ErrRotated stops a process that has the master secret from before a rotation, under which nothing may be written any more.
var ErrRotated = &models.Error{Kind: models.KindUnavailable, Message: "The master secret has been rotated. Portico must be started again with the new one."}

// initialise checks the master secret. It binds a new database to it, and gives that its first portal.
func (s *Store) initialise(ctx context.Context) error {
	var installation models.Installation
	if err := s.Read(ctx).Take(&installation).Error; err != nil {
		return fmt.Errorf("read the installation: %w", err)
	}
	switch installation.SecretCheck {
	case s.Keys.Check():
		return s.Keys.Inherit(installation.FormerKeys)
	case "":
		if err := s.Write(ctx, models.Portico, s.bind); err != nil {
			return err
		}
		return s.initialise(ctx)
	}
	return ErrWrongSecret
}

// bind does nothing if a process that started at the same moment was first.
func (s *Store) bind(tx *Tx) error {
	bound := tx.Model(&models.Installation{}).Where("secret_check = ''").Update("secret_check", s.Keys.Check())
	if bound.Error != nil || bound.RowsAffected == 0 {
		return bound.Error
	}
	return tx.Create(&models.Portal{ID: models.DefaultPortalID, Name: "Main Portal"}).Error
}

// CheckRotations compares write_lock's count of rotations with this process's.
func (s *Store) CheckRotations(stored int) error {
	if stored == s.Keys.Rotations() {
		return nil
	}
	s.outdate()
	return ErrRotated
}

// Outdated is closed once the process has met ErrRotated.
func (s *Store) Outdated() <-chan struct{} { return s.outdated.Done() }

// Scrub rids an SQLite file and its log of the bytes of earlier rows. PostgreSQL's vacuum reuses their space in its own time.
func (s *Store) Scrub(ctx context.Context) error {
	if s.Postgres {
		return nil
	}
	_, err := s.Writer.ExecContext(ctx, "VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")
	return err
}
