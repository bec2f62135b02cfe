package subscriptions

import (
	"context"
	"slices"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

func needConsent(product models.Product, consent models.Consent) error {
	switch {
	case product.TermsDigest == "":
	case !consent.AcceptTerms:
		return models.Invalid("accept_terms", "The terms of %s must be accepted (accept_terms).", product.Title())
	case consent.ShownTerms != nil && !slices.Contains(consent.ShownTerms, product.TermsDigest):
		return models.Conflict("The terms of %s have changed since they were shown. Read them again.", product.Title())
	}
	return nil
}

// recordConsent notes that the actor has accepted the product's present terms. The subscription must be stored.
func recordConsent(tx *store.Tx, sub models.Subscription) (models.Subscription, error) {
	if !sub.TermsPending() {
		return sub, nil
	}
	sub.AcceptedDigest = sub.Product.TermsDigest
	err := tx.Create(&models.Acceptance{
		ID: models.NewID(), SubscriptionID: sub.ID, TermsDigest: sub.AcceptedDigest, AccountID: tx.Actor.ID, AccountName: tx.Actor.Name, AccountEmail: tx.Actor.Email,
	}).Error
	if err != nil {
		return sub, err
	}
	tx.Audit(models.AuditEntry{Action: "subscription.accept_terms", SubjectID: sub.ID, SubjectName: sub.Title(), ProductID: &sub.ProductID})
	return sub, tx.Model(&sub).UpdateColumn("accepted_digest", sub.AcceptedDigest).Error
}

// acceptTerms does nothing where there is nothing new to accept.
func acceptTerms(tx *store.Tx, sub models.Subscription, party models.Party, consent models.Consent) (models.Subscription, error) {
	if !sub.TermsPending() {
		return sub, nil
	}
	if party&models.ByTeam == 0 {
		return sub, models.Forbidden("Only the application's team can accept terms.")
	}
	if err := needConsent(sub.Product, consent); err != nil {
		return sub, err
	}
	return recordConsent(tx, sub)
}

// Acceptances returns a subscription's, the newest first, to either side.
func (s *Service) Acceptances(ctx context.Context, actor models.Actor, id string) ([]models.Acceptance, error) {
	db := s.store.Read(ctx)
	if err := store.Require(permit.EitherSide(db.Model(&models.Subscription{}), actor).Where("id = ?", id), models.NotFound("Subscription")); err != nil {
		return nil, err
	}
	return store.All[models.Acceptance](db.Preload("Terms").Where("subscription_id = ?", id).Order("id DESC").Limit(models.MaxPageSize))
}
