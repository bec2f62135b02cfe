package store

import (
	"context"

	"gorm.io/gorm"

	"portico/models"
)

// drainBatch keeps each transaction short, so that requests get their turn in between.
const drainBatch = 100

// Drain handles every row of a query, in batches, as Portico. Handling a row must
// take it out of the query. The query names its table; while it is empty, Drain
// takes no lock, and any number of processes may drain it at once.
func Drain[T any](ctx context.Context, s *Store, due func(*gorm.DB) *gorm.DB, handle func(*Tx, T) error, load ...func(*gorm.DB) *gorm.DB) error {
	for {
		if found, err := Exists(due(s.Read(ctx))); err != nil || !found {
			return err
		}
		err := s.Write(ctx, models.Portico, func(tx *Tx) error {
			tx.Bulk = true
			rows, err := All[T](due(tx.DB).Scopes(load...).Limit(drainBatch))
			for _, row := range rows {
				if err == nil {
					err = handle(tx, row)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
}
