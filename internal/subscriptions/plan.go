package subscriptions

import (
	"cmp"
	"context"
	"strings"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// PlanSetting is an approver's own choice of a plan.
type PlanSetting struct {
	PlanID string `json:"plan_id" required:"always" example:"free"`
	Reason string `json:"reason" doc:"Optional. Both sides see it."`
}

func (in *PlanSetting) clean(product models.Product) error {
	in.PlanID = strings.TrimSpace(in.PlanID)
	if len(product.Plans) == 0 {
		return models.Invalid("plan_id", "plan_id cannot be set: the product has no plans.")
	}
	return models.FirstError(checkPlan(product, in.PlanID), models.CleanText("reason", &in.Reason, models.MaxNote))
}

// MaySetPlan keeps a product's steps from being passed by. Giving a first plan only adds limits, and so is every approver's.
func MaySetPlan(actor models.Actor, sub models.Subscription) bool {
	return actor.IsAdmin() || len(sub.Product.ApprovalSteps) == 0 || sub.PlanID == ""
}

// SetPlan puts a subscription on a plan at once. The plan that it has already changes nothing.
func (s *Service) SetPlan(ctx context.Context, actor models.Actor, id string, in PlanSetting) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		sub, party, err := s.load(tx, id)
		if err != nil {
			return sub, err
		}
		if _, err := models.Next(sub.Status, models.ActSetPlan, party); err != nil {
			return sub, err
		}
		if err := in.clean(sub.Product); err != nil || in.PlanID == sub.PlanID {
			return sub, err
		}
		if !MaySetPlan(actor, sub) {
			return sub, models.Forbidden("The product has approval steps, so only an admin can change a subscription's plan directly.")
		}
		return s.move(tx, sub, in.step(sub, actor))
	})
}

// SetPlanOfMany is SetPlan for each of the subscriptions.
func (s *Service) SetPlanOfMany(ctx context.Context, actor models.Actor, bulk Bulk, planID string) ([]Decided, error) {
	return bulk.Each(actor, "subscriptions", func(id, reason string) error {
		_, err := s.SetPlan(ctx, actor, id, PlanSetting{PlanID: planID, Reason: reason})
		return err
	})
}

func (in PlanSetting) step(sub models.Subscription, by models.Actor) step {
	details := sub.Terms
	details.PlanID = in.PlanID
	return step{action: models.ActSetPlan, party: models.ByApprover, by: by, details: details, reason: in.Reason, event: models.EventPlanChanged}
}

// setPlan takes along an open request that asks for no other plan, so that accepting it does not bring the old one back.
func setPlan(tx *store.Tx, sub models.Subscription, planID string) (models.Subscription, error) {
	if sub.OpenApproval != nil && sub.OpenApproval.PlanID == sub.PlanID {
		sub.OpenApproval.PlanID = planID
		if err := tx.Model(sub.OpenApproval).UpdateColumn("plan_id", planID).Error; err != nil {
			return sub, err
		}
	}
	sub.PlanID = planID
	sub.Step = models.StepUpdated
	return sub, nil
}

// WithoutPlan selects a product's running subscriptions from before its first plan.
func WithoutPlan(db *gorm.DB, productID string) *gorm.DB {
	return db.Model(&models.Subscription{}).Where("product_id = ? AND plan_id = ''", productID).Where(store.Running)
}

// CountWithoutPlan is for the product's approvers.
func (s *Service) CountWithoutPlan(ctx context.Context, actor models.Actor, productID string) (int64, error) {
	return store.Count(permit.Managed(WithoutPlan(s.store.Read(ctx), productID), actor, "product_id"))
}

// firstPlanJob gives a plan to all of a product's subscriptions that have none.
type firstPlanJob struct {
	ProductID string `json:"product_id"`
	PlanSetting
	ActorID   string `json:"actor_id"`
	ActorName string `json:"actor_name"`
}

func (firstPlanJob) Kind() string      { return "first_plan" }
func (firstPlanJob) Queue() jobs.Queue { return jobs.Upkeep }

// SetFirstPlan gives a plan to every subscription of the product that has none, and counts them.
// The first batch has it at the commit, and the worker sees to the rest.
func (s *Service) SetFirstPlan(ctx context.Context, actor models.Actor, productID string, in PlanSetting) (int64, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (int64, error) {
		product, err := store.One[models.Product](permit.Products(tx.DB, actor).Select("id", "plans").Where("id = ?", productID), "Product")
		if err != nil {
			return 0, err
		}
		if manages, err := permit.Manages(tx.DB, actor, productID); err != nil || !manages {
			return 0, cmp.Or(err, permit.ErrNotApprover)
		}
		if err := in.clean(product); err != nil {
			return 0, err
		}
		count, err := store.Count(WithoutPlan(tx.DB, productID))
		if err != nil {
			return 0, err
		}
		first, err := store.All[models.Subscription](store.WithDetails(WithoutPlan(tx.DB, productID)).Limit(cascadeBatch))
		if err != nil {
			return 0, err
		}
		for _, sub := range first {
			if err := s.giveFirstPlan(tx, sub, in, actor); err != nil {
				return 0, err
			}
		}
		if count > cascadeBatch {
			tx.Enqueue(firstPlanJob{ProductID: productID, PlanSetting: in, ActorID: actor.ID, ActorName: actor.Name})
		}
		return count, nil
	})
}

func (s *Service) workFirstPlan(ctx context.Context, job firstPlanJob) error {
	product, _, err := store.Maybe[models.Product](s.store.Read(ctx).Select("plans").Where("id = ?", job.ProductID))
	if _, exists := product.Plan(job.PlanID); err != nil || !exists {
		return err
	}
	by := models.Actor{Account: models.Account{ID: job.ActorID, Name: job.ActorName}}
	due := func(db *gorm.DB) *gorm.DB { return WithoutPlan(db, job.ProductID) }
	return s.drain(ctx, "give a first plan", due, func(tx *store.Tx, sub models.Subscription) error {
		return s.giveFirstPlan(tx, sub, job.PlanSetting, by)
	})
}

func (s *Service) giveFirstPlan(tx *store.Tx, sub models.Subscription, in PlanSetting, by models.Actor) error {
	tx.Bulk = true
	sub, err := s.settle(tx, sub, models.Portico)
	if err != nil || !sub.Status.Running() {
		return err
	}
	if err := checkPlan(sub.Product, in.PlanID); err != nil {
		return err
	}
	_, err = s.move(tx, sub, in.step(sub, by))
	return err
}
