package demo

import (
	"context"

	"portico/internal/accounts"
	"portico/internal/approvals"
	"portico/internal/catalog"
	"portico/internal/subscriptions"
	"portico/models"
)

// addSteps gives the new Shipping questions and steps, and takes the request that waits for it through the first.
func (s seeder) addSteps(ctx context.Context) error {
	admin := s.actors[adminID]
	var steps []models.ApprovalStep
	for _, name := range []string{"Security", "Sales"} {
		team, err := s.app.Accounts.CreateTeam(ctx, admin, accounts.TeamInput{Name: text(name)})
		if err != nil {
			return err
		}
		steps = append(steps, models.ApprovalStep{Name: name + " review", TeamID: team.ID})
	}
	_, err := s.app.Catalog.Update(ctx, admin, "shipping-v2", catalog.Input{ApprovalSteps: models.Some(steps), RequestFields: models.Some([]models.RequestField{
		{ID: "region", Label: "Where do you ship?", Type: models.FieldChoice, Choices: []string{"Within the country", "Europe", "Worldwide"}},
		{ID: "dangerous", Label: "We ship dangerous goods", Type: models.FieldCheckbox},
	})})
	if err != nil {
		return err
	}
	waiting, err := s.app.Approvals.List(ctx, admin, approvals.Filter{ProductID: "shipping-v2", Status: models.ApprovalPending})
	if err != nil {
		return err
	}
	answers := subscriptions.Changes{Answers: models.Some(models.Answers(`{"region":"Europe"}`))}
	sub, err := s.app.Subscriptions.Update(ctx, s.actors[partnerID], models.Deref(waiting.Items[0].SubscriptionID), answers)
	if err != nil {
		return err
	}
	if _, err := s.app.Approvals.Write(ctx, admin, sub.OpenApproval.ID, approvals.MessageInput{Text: "Do you store the recipients' addresses?"}); err != nil {
		return err
	}
	if _, err := s.app.Subscriptions.Write(ctx, s.actors[partnerID], sub.ID, "Only until the parcel is delivered."); err != nil {
		return err
	}
	_, err = s.app.Approvals.Decide(ctx, admin, sub.OpenApproval.ID, models.ResultAccepted, "")
	return err
}
