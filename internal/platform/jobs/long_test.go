package jobs_test

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestMain(m *testing.M) { pt.Main(m) }

type slowJob struct{}

func (slowJob) Kind() string      { return "slow" }
func (slowJob) Queue() jobs.Queue { return jobs.Mail }

func TestALongJobOutlivesTheTimeOutAndShowsThatItLives(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, kind pt.Database) {
		config := kind.Empty(t)
		config.Log, config.Timeouts = slog.New(slog.DiscardHandler), store.SameTimeouts(pt.Never)
		config.Timeouts.Job = time.Millisecond
		db, err := store.Open(t.Context(), config)
		pt.Must(t, err)
		defer db.Close()
		running := make(chan context.Context, 10)
		jobs.HandleLong(db.Jobs, func(ctx context.Context, _ slowJob) error {
			running <- ctx
			<-ctx.Done()
			return ctx.Err()
		})
		pt.Must(t, db.Record(t.Context(), func(tx *store.Tx) error { tx.Enqueue(slowJob{}); return nil }))
		pt.Must(t, db.Jobs.Start(t.Context()))
		work := <-running

		lastSign := func() (at time.Time) {
			pt.Must(t, db.Reader.QueryRow("SELECT attempted_at FROM river_job").Scan(&at))
			return at
		}
		began := lastSign()
		need.Eventually(t, "it gives a sign of life", func() bool { return lastSign().After(began) })
		pt.Must(t, work.Err())
		pt.Must(t, db.Jobs.Stop(t.Context()))
	})
}
