package subscriptions

import (
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// passedIn returns the accepted approvals of a request's round.
func passedIn(db *gorm.DB, approval models.Approval) ([]models.Approval, error) {
	if approval.RoundID == "" || approval.RoundID == approval.ID {
		return nil, nil
	}
	return store.All[models.Approval](db.Where("subscription_id = ? AND ? IN (round_id, id) AND result = ?", approval.SubscriptionID, approval.RoundID, models.ResultAccepted))
}

// nextStep is the first whose team has not approved yet, or -1. It goes by teams, so that steps can be renamed and reordered while a request is under way.
func nextStep(steps []models.ApprovalStep, passed []models.Approval) int {
	approvals := map[string]int{}
	for _, approval := range passed {
		approvals[approval.StepTeamID]++
	}
	return slices.IndexFunc(steps, func(step models.ApprovalStep) bool {
		approvals[step.TeamID]--
		return approvals[step.TeamID] < 0
	})
}

// placeInSteps gives an approval to the next step's team. Where no step is left, the product's own team decides it: a change of steps approves nothing.
func placeInSteps(approval *models.Approval, steps []models.ApprovalStep, passed []models.Approval) {
	approval.StepNumber, approval.StepCount, approval.StepName, approval.StepTeamID = 0, 0, "", ""
	if i := nextStep(steps, passed); i >= 0 {
		approval.StepNumber, approval.StepCount, approval.StepName, approval.StepTeamID = i+1, len(steps), steps[i].Name, steps[i].TeamID
	}
}

// needFreshEyes keeps anybody but an admin from deciding their own request, or two steps of one, where there are or were several.
func needFreshEyes(tx *store.Tx, sub models.Subscription, passed []models.Approval) error {
	if tx.Actor.IsAdmin() || (len(sub.Product.ApprovalSteps) < 2 && len(passed) == 0) {
		return nil
	}
	if slices.ContainsFunc(passed, func(a models.Approval) bool { return a.OperatorID == tx.Actor.ID }) {
		return models.Forbidden("You have decided an earlier step of this request, so somebody else must decide this one.")
	}
	own := models.Forbidden("This is a request of yours or of your team, so somebody else must decide it.")
	if sub.OpenApproval.ApplicantID == tx.Actor.ID || sub.Developer.ID == tx.Actor.ID {
		return own
	}
	return store.Refuse(permit.Membership(tx.DB, sub.Application.TeamID, tx.Actor.ID), own)
}

func reminderAfter(product models.Product, from time.Time) *time.Time {
	if product.RemindAfterDays == 0 {
		return nil
	}
	return new(from.AddDate(0, 0, product.RemindAfterDays))
}

// FollowProduct brings a product's open approvals to its present steps and reminder. Each keeps its id, and the steps that it has passed.
func FollowProduct(tx *store.Tx, product models.Product) error {
	open, err := store.All[models.Approval](tx.Where("product_id = ? AND status = 'pending'", product.ID))
	if err != nil {
		return err
	}
	for _, approval := range open {
		passed, err := passedIn(tx.DB, approval)
		if err != nil {
			return err
		}
		team := approval.StepTeamID
		placeInSteps(&approval, product.ApprovalSteps, passed)
		approval.RemindAt = reminderAfter(product, approval.AppliedAt)
		// The reminder is how another team learns that it has the request now.
		if approval.StepTeamID != team {
			approval.RemindAt, approval.WaitsForTeam = &tx.Now, false
		}
		if err := tx.Save(&approval).Error; err != nil {
			return err
		}
	}
	return nil
}
