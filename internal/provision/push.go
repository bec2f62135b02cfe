package provision

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"portico/internal/jobs"
	"portico/internal/provision/gateway"
	"portico/internal/store"
	"portico/models"
)

// pushJob brings one application's state to one gateway. A job with an older
// mark than any of the placements leaves the work to the newer one.
type pushJob struct {
	GatewayID     string `json:"gateway_id"`
	ApplicationID string `json:"application_id"`
	Mark          int64  `json:"mark"`
	// Repair pushes even what the gateway has confirmed.
	Repair bool `json:"repair,omitempty"`
	// Found lists, with spaces between, the targets on which a comparison found the application.
	Found string `json:"found,omitempty"`
}

func (pushJob) Kind() string      { return "push" }
func (pushJob) Queue() jobs.Queue { return jobs.Gateways }

const pushesPerPipeline = 8

// pushTimeout leaves the job time to record the result.
func (s *Service) pushTimeout() time.Duration { return s.store.Timeouts.Job - 7*time.Second }

func (s *Service) workPush(ctx context.Context, job pushJob) error {
	g, found, err := store.Maybe[models.Gateway](s.store.Read(ctx).Where("id = ?", job.GatewayID))
	if err != nil || !found {
		return err
	}
	adapter, err := s.adapter(g)
	if err != nil {
		return err
	}
	lease, width := g.ID+"/"+job.ApplicationID, pushesPerPipeline
	if _, shared := adapter.(gateway.Inventory); shared {
		lease, width = g.ID, 1
	}
	return s.lanes.Run(ctx, g.ID, width, func() error { return s.push(ctx, job, adapter, lease) })
}

func (s *Service) push(ctx context.Context, job pushJob, adapter gateway.Adapter, lease string) error {
	var plan plan
	err := s.store.Write(ctx, models.Portico, func(tx *store.Tx) error {
		placements, err := store.All[models.Placement](tx.Where("gateway_id = ? AND application_id = ?", job.GatewayID, job.ApplicationID).Order("subscription_id DESC"))
		if err != nil || !job.wanted(placements) {
			return err
		}
		if err := s.takeLease(tx, lease); err != nil {
			return err
		}
		plan, err = s.plan(tx, job.ApplicationID, placements)
		plan.removeStrays(strings.Fields(job.Found))
		return err
	})
	if err != nil || plan.state.Revision == 0 {
		return err
	}

	limited, cancel := context.WithTimeout(ctx, s.pushTimeout())
	report, failure := adapter.Apply(limited, plan.state)
	cancel()
	stopping := errors.Is(ctx.Err(), context.Canceled)

	var retryAfter int
	err = s.store.Write(context.WithoutCancel(ctx), models.Portico, func(tx *store.Tx) (err error) {
		if err := tx.Exec("DELETE FROM leases WHERE name = ? AND holder = ?", lease, plan.state.Revision).Error; err != nil || stopping {
			return err
		}
		s.Observe(failure == nil && !slices.ContainsFunc(report.Outcomes, func(o gateway.Outcome) bool { return o.Failure != nil }))
		retryAfter, err = s.record(tx, job, plan, report, failure)
		return err
	})
	switch {
	case stopping:
		return ctx.Err()
	case err == nil && retryAfter > 0:
		return jobs.Again(jobs.Backoff(retryAfter, s.notify.RetryUnit))
	}
	return err
}

func (job pushJob) wanted(placements []models.Placement) bool {
	pending := false
	for _, placement := range placements {
		if placement.State == models.PlacementPending {
			pending = true
			if placement.Mark > job.Mark {
				return false
			}
		}
	}
	return pending || job.Repair
}

// takeLease uses the wall clock, as jobs do. A lease outlasts its job, so it passes on only when its holder is dead.
func (s *Service) takeLease(tx *store.Tx, name string) error {
	now := time.Now().UTC()
	taken := tx.Exec(`INSERT INTO leases (name, holder, expires_at) VALUES (?, ?, ?)
		ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at WHERE leases.expires_at < ?`,
		name, tx.Version, now.Add(s.store.Timeouts.Job+5*time.Second), now)
	if taken.Error == nil && taken.RowsAffected == 0 {
		return jobs.ErrBusy
	}
	return taken.Error
}

// savePlacement does not use Save, which would drop an empty target from the key.
func savePlacement(tx *store.Tx, placement models.Placement) error {
	return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&placement).Error
}
