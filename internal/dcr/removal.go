package dcr

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/dcr/issuer"
	"portico/internal/platform/jobs"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

type removalJob struct {
	RegistrationID string `json:"registration_id"`
	ProviderID     string `json:"provider_id"`
}

func (removalJob) Kind() string          { return "remove_client" }
func (job removalJob) Queue() jobs.Queue { return jobs.Clients.For(job.ProviderID) }

// Sweep starts the removal of every client that has lost its credential, in whichever way. One that fails comes due again, at most an hour later.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB {
		return db.Where("credential_id IS NULL AND not_before <= ?", s.store.Now())
	}
	start := func(tx *store.Tx, r models.ClientRegistration) error {
		tx.Enqueue(removalJob{RegistrationID: r.ID, ProviderID: r.ProviderID})
		r.Attempts++
		r.NotBefore = tx.Now.Add(jobs.Backoff(r.Attempts, 55*time.Second))
		return tx.Model(&r).Select("attempts", "not_before").Updates(&r).Error
	}
	return store.Backlog[models.ClientRegistration]{Name: "remove clients", Due: due, Key: "id", Handle: start}.Drain(ctx, s.store)
}

// lastWords say that the client is gone, or that asking again will not help (RFC 7592, section 2.3).
var lastWords = []int{http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed}

func (s *Service) workRemoval(ctx context.Context, job removalJob) error {
	registration, found, err := store.Maybe[models.ClientRegistration](s.store.Read(ctx).Where("id = ? AND credential_id IS NULL", job.RegistrationID))
	if err != nil || !found {
		return err
	}
	access, err := keyring.OpenJSON[issuer.Access](s.store.Keys, registration.Access)
	if err != nil {
		return err
	}
	if failure := access.Remove(ctx, s.client); failure != nil {
		refusal, answered := errors.AsType[*issuer.Refusal](failure)
		again := !answered || !slices.Contains(lastWords, refusal.Status)
		s.store.Log.Warn("a client was not removed from its OAuth server", "client_id", registration.ClientID, "tried_again", again, "error", failure)
		if again {
			return nil
		}
	}
	return s.store.Record(ctx, func(tx *store.Tx) error { return tx.Delete(&registration).Error })
}
