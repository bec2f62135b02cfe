package gateway

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// The order of one gateway's pushes.
const (
	removal     = jobs.Urgent
	bulkRemoval = jobs.Soon
	update      = jobs.Routine
	repair      = jobs.Idle
)

// pushJob brings one application's state to one gateway.
type pushJob struct {
	GatewayID     string        `json:"gateway_id"`
	ApplicationID string        `json:"application_id"`
	Mark          int64         `json:"mark"`
	Rank          jobs.Priority `json:"rank,omitempty"`
	// Repair pushes even what the gateway has confirmed.
	Repair bool `json:"repair,omitempty"`
	// Found lists, with spaces between, the targets on which a comparison found the application.
	Found string `json:"found,omitempty"`
}

func (pushJob) Kind() string                { return "push" }
func (job pushJob) Queue() jobs.Queue       { return jobs.Gateways.For(job.GatewayID) }
func (job pushJob) Priority() jobs.Priority { return job.Rank }

const pushesPerPipeline = 8

func (s *Service) pushesAtOnce(ctx context.Context, gatewayID string) (int, error) {
	pipeline, err := store.Exists(s.store.Read(ctx).Model(&models.Gateway{}).Where("id = ? AND type = ?", gatewayID, models.GatewayPipeline))
	if pipeline {
		return pushesPerPipeline, err
	}
	return 1, err
}

// pushTimeout leaves the job time to wait for the lease and to record the result.
func (s *Service) pushTimeout() time.Duration { return s.store.Timeouts.Job - 7*time.Second }

func (s *Service) workPush(ctx context.Context, job pushJob) error {
	g, remote, err := s.adapterOf(ctx, job.GatewayID)
	if err != nil || remote == nil {
		return err
	}
	lease := g.ID
	if g.Type == models.GatewayPipeline {
		lease += "/" + job.ApplicationID
	}
	plan, err := s.begin(ctx, job, lease)
	for since := time.Now(); errors.Is(err, errLeased); {
		if err := s.awaitLease(ctx, lease, since); err != nil {
			return err
		}
		plan, err = s.begin(ctx, job, lease)
	}
	if err != nil || plan.state.Revision == 0 {
		return err
	}

	limited, cancel := context.WithTimeout(ctx, s.pushTimeout())
	report, failure := remote.Apply(limited, plan.state)
	cancel()
	stopping := errors.Is(ctx.Err(), context.Canceled)

	var retryAfter int
	err = s.store.Write(context.WithoutCancel(ctx), models.Portico, func(tx *store.Tx) (err error) {
		if err := releaseLease(tx, lease, plan.state.Revision); err != nil || stopping {
			return err
		}
		s.Observe(failure == nil && !slices.ContainsFunc(report.Outcomes, func(o adapter.Outcome) bool { return o.Failure != nil }))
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

// begin takes the lease and plans the push. The plan has no revision if there is nothing for this job to do.
func (s *Service) begin(ctx context.Context, job pushJob, lease string) (plan, error) {
	// Many jobs find their work done by another, and need no lock to see that.
	placements, err := placementsOn(s.store.Read(ctx), job.GatewayID, job.ApplicationID)
	if err != nil || !job.wanted(placements) {
		return plan{}, err
	}
	return store.Change(ctx, s.store, models.Portico, func(tx *store.Tx) (plan, error) {
		placements, err := placementsOn(tx.DB, job.GatewayID, job.ApplicationID)
		if err != nil || !job.wanted(placements) {
			return plan{}, err
		}
		if err := s.takeLease(tx, lease); err != nil {
			return plan{}, err
		}
		p, err := s.plan(tx.DB, job, placements, tx.Now)
		if err != nil {
			return plan{}, err
		}
		err = s.stamp(tx, &p)
		return p, err
	})
}

// wanted leaves the work to the job of a newer mark, unless this one is a removal: that job may be far back in the queue.
func (job pushJob) wanted(placements []models.Placement) bool {
	pending := false
	for _, placement := range placements {
		if placement.State == models.PlacementPending {
			pending = true
			if placement.Mark > job.Mark && job.Rank != removal && job.Rank != bulkRemoval {
				return false
			}
		}
	}
	return pending || job.Repair
}

func (job pushJob) strays() []string { return strings.Fields(job.Found) }

// placementsOn returns the newest first.
func placementsOn(db *gorm.DB, gatewayID, applicationID string) ([]models.Placement, error) {
	return store.All[models.Placement](db.Where("gateway_id = ? AND application_id = ?", gatewayID, applicationID).Order("subscription_id DESC"))
}

// savePlacement does not use Save, which would drop an empty target from the key.
func savePlacement(tx *store.Tx, placement models.Placement) error {
	return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&placement).Error
}
