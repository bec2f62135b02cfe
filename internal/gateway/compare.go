package gateway

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// compareJob looks for drift: it has every application reviewed that is on the gateway or should be.
type compareJob struct {
	GatewayID string `json:"gateway_id"`
}

func (compareJob) Kind() string          { return "compare" }
func (job compareJob) Queue() jobs.Queue { return jobs.Comparisons.For(job.GatewayID) }

// Compare starts a comparison now.
func (s *Service) Compare(ctx context.Context, actor models.Actor, id string) (models.Gateway, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Gateway, error) {
		g, err := loadGateway(tx.DB, actor, id)
		if err != nil {
			return g, err
		}
		if g.Type == models.GatewayPipeline {
			return g, models.Conflict("A pipeline cannot be read back, so there is nothing to compare.")
		}
		tx.Log("gateway.compare", g.ID, g.Name)
		err = startComparison(tx, &g)
		return g, err
	})
}

func (s *Service) compareDue(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB {
		return db.Where("type <> ? AND compared_at <= ?", models.GatewayPipeline, s.store.Now().Add(-compareEvery))
	}
	start := func(tx *store.Tx, g models.Gateway) error { return startComparison(tx, &g) }
	return store.Backlog[models.Gateway]{Name: "compare", Due: due, Key: "id", Handle: start}.Drain(ctx, s.store)
}

func startComparison(tx *store.Tx, g *models.Gateway) error {
	g.ComparedAt, g.CompareError, g.Repairs = tx.Now, "", 0
	tx.Enqueue(compareJob{GatewayID: g.ID})
	return tx.Save(g).Error
}

func (s *Service) workCompare(ctx context.Context, job compareJob) error {
	g, remote, err := s.adapterOf(ctx, job.GatewayID)
	inventory, readable := remote.(adapter.Inventory)
	if err != nil || !readable {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, s.pushTimeout())
	defer cancel()
	holdings, failure := inventory.Holdings(limited)
	if failure != nil {
		return s.abandonComparison(ctx, g, failure)
	}
	var placed []string
	if err := s.store.Read(ctx).Model(&models.Placement{}).Where("gateway_id = ?", g.ID).Distinct().Pluck("application_id", &placed).Error; err != nil {
		return err
	}
	targets := map[string][]string{}
	for _, id := range placed {
		targets[id] = nil
	}
	for _, holding := range holdings {
		targets[holding.ApplicationID] = append(targets[holding.ApplicationID], holding.Target)
	}
	// In a map's random order: a comparison that the next one cuts short leaves out others each time.
	var lines []string
	for id, found := range targets {
		lines = append(lines, id+" "+strings.Join(found, " "))
	}
	return s.store.Record(ctx, func(tx *store.Tx) error {
		for some := range slices.Chunk(lines, applicationsPerReview) {
			tx.Enqueue(reviewJob{GatewayID: g.ID, Started: g.ComparedAt.Unix(), Applications: strings.Join(some, "\n")})
		}
		return nil
	})
}

func (s *Service) abandonComparison(ctx context.Context, g models.Gateway, failure error) error {
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	return s.store.Record(ctx, func(tx *store.Tx) error { return tx.Model(&g).Update("compare_error", failure.Error()).Error })
}
