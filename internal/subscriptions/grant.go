package subscriptions

import (
	"context"
	"strings"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Grant names an application, by its id or else by its name and the address of somebody in its team.
type Grant struct {
	ApplicationID   string `json:"application_id" example:"0198c1de-6f3a-7b21-8a55-3c9d1e7f4a10"`
	ApplicationName string `json:"application_name"`
	Email           string `json:"email" doc:"The verified address of somebody who made the application's team or has worked in it."`
	PlanID          string `json:"plan_id" doc:"The product's first plan by default."`
	Reason          string `json:"reason" doc:"Optional. Both sides see it."`
}

// SubscribeDirectly is an approver's own decision, and so needs no request, no answers and no approval. The team accepts any terms afterwards.
func (s *Service) SubscribeDirectly(ctx context.Context, actor models.Actor, productID string, in Grant) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		sub, err := in.draft(tx.DB, actor, productID)
		if err != nil {
			return sub, err
		}
		if err := models.CleanText("reason", &in.Reason, models.MaxNote); err != nil {
			return sub, err
		}
		if sub, err = s.create(tx, sub, false); err != nil {
			return sub, err
		}
		return s.move(tx, sub, step{action: models.ActGrant, party: models.ByApprover, reason: in.Reason})
	})
}

// Grantee is an application with what tells whose it is.
type Grantee struct {
	models.Application
	// Owners are its team's first few.
	Owners []models.Account
}

const maxOwnersShown = 5

// GranteeOf returns the application that SubscribeDirectly would subscribe, and changes nothing.
func (s *Service) GranteeOf(ctx context.Context, actor models.Actor, productID string, in Grant) (Grantee, error) {
	db := s.store.Read(ctx)
	sub, err := in.draft(db, actor, productID)
	if err != nil {
		return Grantee{}, err
	}
	if err := checkPair(sub, false); err != nil {
		return Grantee{}, err
	}
	owners, err := store.All[models.Account](permit.EnabledMembers(db, sub.Application.TeamID).
		Where("members.role = ? AND members.confirmed", models.TeamOwner).Order("members.created_at, accounts.id").Limit(maxOwnersShown))
	return Grantee{Application: sub.Application, Owners: owners}, err
}

// draft checks the actor's permission, and finds the product and the application.
func (in Grant) draft(db *gorm.DB, actor models.Actor, productID string) (sub models.Subscription, err error) {
	if sub.Product, err = store.One[models.Product](forRequest(permit.Products(db, actor)).Where("id = ?", productID), "Product"); err != nil {
		return sub, err
	}
	switch approves, err := permit.Manages(db, actor, productID); {
	case err != nil:
		return sub, err
	case !approves:
		return sub, models.Forbidden("Only an approver of the product can subscribe an application directly.")
	case len(sub.Product.ApprovalSteps) > 0 && !actor.IsAdmin():
		return sub, models.Forbidden("The product has approval steps, so only an admin can subscribe an application directly.")
	}
	if sub.Application, err = in.application(db); err != nil {
		return sub, err
	}
	sub.ApplicationID = sub.Application.ID
	sub.ProductID = productID
	sub.PlanID = planOrFirst(sub.Product, strings.TrimSpace(in.PlanID))
	return sub, nil
}

func (in Grant) application(db *gorm.DB) (models.Application, error) {
	applications := db.Model(&models.Application{}).Where("NOT deleted").Session(&gorm.Session{})
	if in.ApplicationID != "" {
		application, found, err := store.Maybe[models.Application](applications.Preload("Team").Where("id = ?", strings.TrimSpace(in.ApplicationID)))
		if err == nil && !found {
			err = noSuchApplication("application_id")
		}
		return application, err
	}
	named := applications.Where("name = ?", strings.TrimSpace(in.ApplicationName)).Session(&gorm.Session{})
	found, err := store.All[models.Application](named.Preload("Team").Where("team_id IN (?)", permit.TeamsOfAddress(db, in.Email)).Limit(2))
	switch {
	case err != nil:
		return models.Application{}, err
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return models.Application{}, models.Invalid("application_name",
			"Several of that person's teams have an application of this name. Give another member's address, or the application's id, which ends the address of its page.")
	}
	if err := store.Require(named.Where("team_id IN (?)", permit.TeamsThatClaim(db, in.Email)), noSuchApplication("application_name")); err != nil {
		return models.Application{}, err
	}
	doubt, err := permit.DoubtAbout(db, in.Email)
	if err != nil {
		return models.Application{}, err
	}
	return models.Application{}, models.Invalid("email", "%s You can also give the application's id.", doubt)
}

func noSuchApplication(field string) error {
	return models.Invalid(field, "%s must name an application: give its id, or its exact name and the address of somebody in its team.", field)
}
