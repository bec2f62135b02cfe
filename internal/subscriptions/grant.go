package subscriptions

import (
	"context"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Grant names an application, by its id or else by its name and the address of somebody in its team.
type Grant struct {
	ApplicationID   string `json:"application_id" example:"0198c1de-6f3a-7b21-8a55-3c9d1e7f4a10"`
	ApplicationName string `json:"application_name"`
	Email           string `json:"email"`
	PlanID          string `json:"plan_id" doc:"The product's first plan by default."`
	Reason          string `json:"reason" doc:"Optional. Both sides see it."`
}

// SubscribeDirectly is an approver's own decision, and so needs no request, no answers and no approval. The team accepts any terms afterwards.
func (s *Service) SubscribeDirectly(ctx context.Context, actor models.Actor, productID string, in Grant) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (sub models.Subscription, err error) {
		if sub.Product, err = store.One[models.Product](requestable(tx).Where("id = ?", productID), "Product"); err != nil {
			return sub, err
		}
		switch approves, err := permit.Manages(tx.DB, actor, productID); {
		case err != nil:
			return sub, err
		case !approves:
			return sub, models.Forbidden("Only an approver of the product can subscribe an application directly.")
		case len(sub.Product.ApprovalSteps) > 0 && !actor.IsAdmin():
			return sub, models.Forbidden("The product has approval steps, so only an admin can subscribe an application directly.")
		}
		if err := models.CleanText("reason", &in.Reason, models.MaxNote); err != nil {
			return sub, err
		}
		if sub.Application, err = in.application(tx); err != nil {
			return sub, err
		}
		sub.ApplicationID, sub.ProductID, sub.PlanID = sub.Application.ID, productID, planOrFirst(sub.Product, strings.TrimSpace(in.PlanID))
		if sub, err = s.create(tx, sub, false); err != nil {
			return sub, err
		}
		return s.move(tx, sub, step{action: models.ActGrant, party: models.ByApprover, reason: in.Reason})
	})
}

func (in Grant) application(tx *store.Tx) (models.Application, error) {
	query, field := tx.Where("id = ?", strings.TrimSpace(in.ApplicationID)), "application_id"
	if in.ApplicationID == "" {
		const theirs = "team_id IN (SELECT team_id FROM members JOIN accounts ON id = account_id WHERE email = ?)"
		query, field = tx.Where("name = ?", strings.TrimSpace(in.ApplicationName)).Where(theirs, models.FoldEmail(in.Email)), "application_name"
	}
	found, err := store.All[models.Application](query.Where("NOT deleted").Limit(2))
	switch {
	case err != nil:
		return models.Application{}, err
	case len(found) == 0:
		return models.Application{}, models.Invalid(field, "%s must name an application: give its id, or its exact name and the address of somebody in its team.", field)
	case len(found) > 1:
		return models.Application{}, models.Invalid(field, "%s is that of several applications of that person's teams. Give another member's address, or the application's id.", field)
	}
	return found[0], nil
}
