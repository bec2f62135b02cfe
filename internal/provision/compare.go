package provision

import (
	"context"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/jobs"
	"portico/internal/provision/gateway"
	"portico/internal/store"
	"portico/models"
)

// compareJob looks for drift: it has every application pushed again that is on the gateway or should be.
type compareJob struct {
	GatewayID string `json:"gateway_id"`
}

func (compareJob) Kind() string      { return "compare" }
func (compareJob) Queue() jobs.Queue { return jobs.Gateways }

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
		return db.Model(&models.Gateway{}).Where("type <> ? AND compared_at <= ?", models.GatewayPipeline, s.store.Now().Add(-compareEvery))
	}
	return store.Drain(ctx, s.store, due, func(tx *store.Tx, g models.Gateway) error { return startComparison(tx, &g) })
}

func startComparison(tx *store.Tx, g *models.Gateway) error {
	g.ComparedAt, g.CompareError, g.Repairs = tx.Now, "", 0
	tx.Enqueue(compareJob{GatewayID: g.ID})
	return tx.Save(g).Error
}

func (s *Service) workCompare(ctx context.Context, job compareJob) error {
	g, found, err := store.Maybe[models.Gateway](s.store.Read(ctx).Where("id = ?", job.GatewayID))
	if err != nil || !found {
		return err
	}
	adapter, err := s.adapter(g)
	inventory, readable := adapter.(gateway.Inventory)
	if err != nil || !readable {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, s.pushTimeout())
	defer cancel()
	holdings, failure := inventory.Holdings(limited)
	if failure != nil {
		return s.store.Record(ctx, func(tx *store.Tx) error { return tx.Model(&g).Update("compare_error", failure.Error()).Error })
	}
	var placed []string
	if err := s.store.Read(ctx).Model(&models.Placement{}).Where("gateway_id = ?", g.ID).Distinct().Pluck("application_id", &placed).Error; err != nil {
		return err
	}
	targets := map[string][]string{}
	for _, holding := range holdings {
		targets[holding.ApplicationID] = append(targets[holding.ApplicationID], holding.Target)
	}
	ids := slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(placed, maps.Keys(targets)))))
	for some := range slices.Chunk(ids, batch) {
		err := s.store.Record(ctx, func(tx *store.Tx) error {
			for _, id := range some {
				tx.Enqueue(pushJob{GatewayID: g.ID, ApplicationID: id, Repair: true, Found: strings.Join(targets[id], " ")})
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
