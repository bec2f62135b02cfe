package wire

import (
	"time"

	"portico/models"
)

// Import is a file of consumers and their keys.
type Import struct {
	ID        *string             `json:"id" doc:"Null for a dry run, and if there is nothing to make."`
	Status    models.ImportStatus `json:"status"`
	Rows      int                 `json:"rows"`
	RowsDone  int                 `json:"rows_done"`
	Planned   models.ImportCounts `json:"planned"`
	Made      models.ImportCounts `json:"made"`
	Warnings  []models.LineNote   `json:"warnings" doc:"What is left alone. A stored import keeps 1,000."`
	CreatedAt time.Time           `json:"created_at"`
	UpdatedAt time.Time           `json:"updated_at"`
}

func NewImport(i models.Import) Import {
	return Import{
		ID: models.Nullable(i.ID), Status: i.Status, Rows: i.Total, RowsDone: i.Done, Planned: i.Planned, Made: i.Made,
		Warnings: models.NonNil(i.Notes), CreatedAt: i.CreatedAt, UpdatedAt: i.UpdatedAt,
	}
}
