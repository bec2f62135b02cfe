package credentials

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/gateway"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// JWTInput asks for a named JWT.
type JWTInput struct {
	Name      string     `json:"name" doc:"Unique within the subscription." required:"always" example:"nightly-job"`
	ExpiresAt *time.Time `json:"expires_at"`
}

func liveSubscription(db *gorm.DB, actor models.Actor, id string) (models.Subscription, error) {
	return store.One[models.Subscription](permit.EitherSide(db, actor).Preload("Application").Preload("Product").Where(store.Live).Where("id = ?", id), "Subscription")
}

// CreateJWT issues a token for one subscription. Approvers can revoke it, but only the team gets one.
func (s *Service) CreateJWT(ctx context.Context, actor models.Actor, subscriptionID string, in JWTInput) (models.Revealed, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (revealed models.Revealed, err error) {
		sub, err := liveSubscription(tx.DB, actor, subscriptionID)
		if err != nil {
			return revealed, err
		}
		switch party, err := permit.PartyTo(tx.DB, actor, sub); {
		case err != nil:
			return revealed, err
		case party&models.ByTeam == 0:
			return revealed, models.Forbidden("Only the application's team can create a JWT.")
		case !sub.Product.Auth.Accepts(models.JWT):
			return revealed, models.Conflict("%s does not accept JWTs.", sub.Product.Title())
		}
		credential := models.Credential{Application: sub.Application, Subscription: &sub, Kind: models.JWT, Name: in.Name, ExpiresAt: in.ExpiresAt}
		if revealed, err = s.createByHand(tx, credential, wire.Login{}); err != nil {
			return revealed, err
		}
		return revealed, gateway.Amended(tx, models.ScopeApplication, sub.ApplicationID)
	})
}

func jwtsOf(db *gorm.DB, actor models.Actor, subscriptionID string) (*gorm.DB, error) {
	_, err := liveSubscription(db, actor, subscriptionID)
	return db.Where("subscription_id = ? AND kind = 'jwt'", subscriptionID), err
}

// JWTs lists a subscription's named tokens for either side.
func (s *Service) JWTs(ctx context.Context, actor models.Actor, subscriptionID string, q models.ListQuery) (models.Page[models.Credential], error) {
	query, err := jwtsOf(s.store.Read(ctx), actor, subscriptionID)
	if err != nil {
		return models.Page[models.Credential]{}, err
	}
	return store.List[models.Credential](query, Listing, q)
}

// JWT returns one named token, without its secret.
func (s *Service) JWT(ctx context.Context, actor models.Actor, subscriptionID, name string) (models.Credential, error) {
	return loadJWT(s.store.Read(ctx), actor, subscriptionID, name)
}

func loadJWT(db *gorm.DB, actor models.Actor, subscriptionID, name string) (models.Credential, error) {
	query, err := jwtsOf(db, actor, subscriptionID)
	if err != nil {
		return models.Credential{}, err
	}
	return store.One[models.Credential](withContext(query).Where("name = ?", name), "JWT")
}

// RevokeJWT ends one named token and leaves the others.
func (s *Service) RevokeJWT(ctx context.Context, actor models.Actor, subscriptionID, name string) error {
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		credential, err := loadJWT(tx.DB, actor, subscriptionID, name)
		if err != nil {
			return err
		}
		return remove(tx, credential)
	})
}
