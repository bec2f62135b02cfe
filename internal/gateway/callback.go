package gateway

import (
	"cmp"
	"context"
	"strings"

	"gorm.io/gorm"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// Report is what a pipeline sends to its callback URL.
type Report struct {
	OK      *bool  `json:"ok" required:"always" example:"true"`
	Message string `json:"message"`
}

// Callback takes a pipeline's result. The token works once, and only while its push is the latest.
func (s *Service) Callback(ctx context.Context, token string, report Report) error {
	if report.OK == nil {
		return models.Invalid("ok", "ok is required: true or false.")
	}
	awaited := func(db *gorm.DB) (models.Placement, error) {
		return store.One[models.Placement](db.Where("push_digest = ? AND (due_at IS NULL OR due_at > ?)", s.store.Keys.Digest(keyring.ForLink, token), s.store.Now()), "Open callback")
	}
	// Anybody can call this, so a wrong token is refused without taking the write lock.
	if _, err := awaited(s.store.Read(ctx)); err != nil {
		return err
	}
	return s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		placement, err := awaited(tx.DB)
		if err != nil {
			return err
		}
		if *report.OK {
			return s.conclude(tx, placement, result{})
		}
		message := strings.TrimSuffix(cmp.Or(strings.TrimSpace(report.Message), "no reason given"), ".")
		return s.conclude(tx, placement, result{problem: "The pipeline reported a failure: " + adapter.Quote(message) + ". Fix the cause there, then retry."})
	})
}
