package gateway

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

const applicationsPerReview = 200

// reviewJob is one part of a comparison. It only reads, and so takes neither lock nor lease: it queues a repair for each application that differs.
type reviewJob struct {
	GatewayID string `json:"gateway_id"`
	// Started tells this comparison from a later one, in Unix seconds.
	Started int64 `json:"started"`
	// Applications has a line for each: its id and the targets on which it was found, with spaces between.
	Applications string `json:"applications"`
}

func (reviewJob) Kind() string          { return "review" }
func (job reviewJob) Queue() jobs.Queue { return jobs.Comparisons.For(job.GatewayID) }

func (s *Service) workReview(ctx context.Context, job reviewJob) error {
	g, remote, err := s.adapterOf(ctx, job.GatewayID)
	inventory, readable := remote.(adapter.Inventory)
	if err != nil || !readable || g.ComparedAt.Unix() != job.Started || g.CompareError != "" {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, s.pushTimeout())
	defer cancel()

	var next []jobs.Job
	preview, lines := inventory.Preview(), strings.Split(job.Applications, "\n")
	for began := time.Now(); len(lines) > 0 && time.Since(began) < s.pushTimeout()/3; lines = lines[1:] {
		id, found, _ := strings.Cut(lines[0], " ")
		push := pushJob{GatewayID: g.ID, ApplicationID: id, Rank: repair, Repair: true, Found: found}
		differs, err := s.differs(limited, preview, push)
		if failure, isGateways := errors.AsType[*adapter.Failure](err); isGateways {
			if err := s.enqueue(ctx, next); err != nil {
				return err
			}
			return s.abandonComparison(ctx, g, failure)
		} else if err != nil {
			return err
		}
		if differs {
			next = append(next, push)
		}
	}
	if len(lines) > 0 {
		job.Applications = strings.Join(lines, "\n")
		next = append(next, job)
	}
	return s.enqueue(ctx, next)
}

func (s *Service) enqueue(ctx context.Context, all []jobs.Job) error {
	if len(all) == 0 {
		return nil
	}
	return s.store.Record(ctx, func(tx *store.Tx) error {
		for _, job := range all {
			tx.Enqueue(job)
		}
		return nil
	})
}

// differs reports whether the push would write something, or come to another result than is on record.
func (s *Service) differs(ctx context.Context, preview adapter.Applier, push pushJob) (bool, error) {
	db := s.store.Read(ctx)
	placements, err := placementsOn(db, push.GatewayID, push.ApplicationID)
	underWay := slices.ContainsFunc(placements, func(p models.Placement) bool { return p.State == models.PlacementPending })
	if err != nil || underWay {
		return false, err
	}
	p, err := s.plan(db, push, placements, s.store.Now())
	if err != nil {
		return false, err
	}
	report, err := preview.Apply(ctx, p.state)
	if err != nil || report.Changed {
		return report.Changed, err
	}
	for i, placements := range p.placements {
		if slices.ContainsFunc(placements, resultOf(report, i, nil).contradicts) {
			return true, nil
		}
	}
	return false, nil
}
