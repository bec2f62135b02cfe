package gateway

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Gateways lists them for an admin.
func (s *Service) Gateways(ctx context.Context, actor models.Actor, q models.ListQuery) (models.Page[models.Gateway], error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Page[models.Gateway]{}, err
	}
	return store.List[models.Gateway](s.store.Read(ctx), store.ByName, q)
}

// Gateway returns one to an admin.
func (s *Service) Gateway(ctx context.Context, actor models.Actor, id string) (models.Gateway, error) {
	return loadGateway(s.store.Read(ctx), actor, id)
}

func loadGateway(db *gorm.DB, actor models.Actor, id string) (models.Gateway, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Gateway{}, err
	}
	return store.One[models.Gateway](db.Where("id = ?", id), "Gateway")
}

// CreateGateway also returns a pipeline's signing secret, which is not shown again.
func (s *Service) CreateGateway(ctx context.Context, actor models.Actor, in GatewayInput) (g models.Gateway, secret string, err error) {
	g = models.Gateway{ID: models.NewID(), Type: in.Type.Value, ComparedAt: s.store.Now(), CreatedAt: s.store.Now()}
	before := audited(g)
	if err := models.FirstError(actor.NeedAdmin(), models.CheckOneOf("type", g.Type, models.GatewayTypes...), s.applyInput(&g, in)); err != nil {
		return g, "", err
	}
	if g.Type == models.GatewayPipeline {
		secret = outbound.NewSigningSecret()
		g.SigningSecret = s.store.Keys.Seal(secret)
	}
	return g, secret, s.store.Write(ctx, actor, func(tx *store.Tx) error {
		tx.Log("gateway.create", g.ID, g.Name, models.Diff(before, audited(g))...)
		return saveGateway(tx, &g)
	})
}

func audited(g models.Gateway) wire.Gateway {
	g.URL = outbound.Shown(g.URL)
	return wire.NewGateway(g)
}

// UpdateGateway changes the fields sent. A new address gets everything pushed to it.
func (s *Service) UpdateGateway(ctx context.Context, actor models.Actor, id string, in GatewayInput) (models.Gateway, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Gateway, error) {
		g, err := loadGateway(tx.DB, actor, id)
		if err != nil {
			return g, err
		}
		before := g
		if err := s.applyInput(&g, in); err != nil {
			return g, err
		}
		changes := models.Diff(audited(before), audited(g))
		if in.Token.Set {
			changes = append(changes, models.Change{Field: "token", From: wire.Masked, To: wire.Masked})
		}
		tx.Log("gateway.update", g.ID, g.Name, changes...)
		if g.URL != before.URL {
			products, err := boundProducts(tx.DB, id)
			if err != nil {
				return g, err
			}
			for _, product := range products {
				if err := Amended(tx, models.ScopeProduct, product.ID); err != nil {
					return g, err
				}
			}
		}
		return g, saveGateway(tx, &g)
	})
}

func saveGateway(tx *store.Tx, g *models.Gateway) error {
	return store.IfDuplicate(tx.Save(g).Error, "name", "A gateway named %q already exists.", g.Name)
}

func boundProducts(db *gorm.DB, gatewayID string) ([]models.Product, error) {
	return store.All[models.Product](db.Where("gateway_id = ?", gatewayID).Order("sort_key"))
}

// DeleteGateway refuses while a product is bound or a removal is under way.
// Removals that have failed are given up: this is how a gateway that is gone for good is forgotten.
func (s *Service) DeleteGateway(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		g, err := loadGateway(tx.DB, actor, id)
		if err != nil {
			return err
		}
		products, err := boundProducts(tx.DB, id)
		if err != nil {
			return err
		}
		if len(products) > 0 {
			return models.Conflict("The product %s is bound to this gateway. Unbind it first.", products[0].Title())
		}
		placements, err := store.All[models.Placement](tx.Where("gateway_id = ?", id))
		if err != nil {
			return err
		}
		for _, placement := range placements {
			if placement.Error == "" {
				return models.Conflict("Portico is still removing subscriptions from this gateway. Try again in a minute.")
			}
			placement.Access = false
			if err := s.conclude(tx, placement, result{}); err != nil {
				return err
			}
		}
		tx.Log("gateway.delete", id, g.Name)
		return tx.Delete(&g).Error
	})
}
