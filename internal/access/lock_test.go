package access_test

import (
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/models"
)

// SQLite has one writer whatever Portico does.
func TestWhatDecidesNothingAboutAccessPassesTheWriteLock(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.Postgres)
	dev := e.Subscriber("dev", e.Product("maps"))
	pt.Must(t, e.App.Store.Write(t.Context(), models.Portico, func(tx *store.Tx) error {
		// As a revocation in progress would.
		pt.Must(t, tx.Exec("UPDATE credentials SET name = 'held'").Error)
		e.SignIn(dev.Email).Get("/applications").Answers(200, "dev-app")
		e.Gate("maps", dev.APIKey).Is(200)
		pt.Must(t, e.App.Meters.WriteAll(t.Context()))
		pt.Equal(t, "counted", e.Count("quota_counts WHERE day_calls = 1"), 1)
		return nil
	}))
}
