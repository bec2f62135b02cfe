package access_test

import (
	"sync"
	"testing"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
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

func TestALongChangeGivesWayToASuspension(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		e := pt.New(t, db)
		dev, suspender := e.Subscriber("dev", e.Product("maps")), e
		if db == pt.Postgres {
			suspender = e.Replica()
		}
		answer, send := make(chan pt.Reply, 1), sync.Once{}
		// It would go on for ever, unless it starts anew and finds the suspension.
		pt.Must(t, e.App.Store.Write(t.Context(), models.Portico, func(tx *store.Tx) (err error) {
			pt.Must(t, tx.Exec("UPDATE portals SET name = name || '!'").Error)
			send.Do(func() { go func() { answer <- suspender.Admin.Do("POST", dev.Sub+"/suspend", nil) }() })
			need.Eventually(t, "it gives way", func() bool {
				suspended, _ := store.Exists(tx.Table("subscriptions").Where("status = 'suspended'"))
				err = e.App.Store.GiveWay(tx)
				return suspended || err != nil
			})
			return err
		}))
		(<-answer).Is(200)
		pt.Equal(t, "made once", e.Admin.Get("/portals/default").S("name"), "Main Portal!")
	})
}
