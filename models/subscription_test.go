package models_test

import (
	"testing"
	"time"

	"portico/internal/portaltest/expect"
	"portico/models"
)

var (
	now      = time.Date(2030, 3, 14, 9, 30, 0, 0, time.UTC)
	tomorrow = now.AddDate(0, 0, 1)
)

func TestWhoMayTakeAnActionAndWhen(t *testing.T) {
	for name, c := range map[string]struct {
		from    models.Status
		action  models.Action
		party   models.Party
		to      models.Status
		refusal string
	}{
		"an approver accepts":           {models.StatusWaiting, models.ActAccept, models.ByApprover, models.StatusSubscribed, ""},
		"a team accepts its own":        {models.StatusWaiting, models.ActAccept, models.ByTeam, models.StatusWaiting, "Only an approver can approve"},
		"a team resumes":                {models.StatusSuspended, models.ActResume, models.ByTeam, models.StatusSuspended, "Only an approver"},
		"a team revokes":                {models.StatusSuspended, models.ActRevoke, models.ByTeam, models.StatusRevoked, ""},
		"a revoked one is resumed":      {models.StatusRevoked, models.ActResume, models.ByApprover, models.StatusRevoked, "whose status is revoked"},
		"a step leaves the status":      {models.StatusWaiting, models.ActAcceptStep, models.ByApprover, models.StatusWaiting, ""},
		"rights come before the status": {models.StatusRetired, models.ActSuspend, models.ByTeam, models.StatusRetired, "Only an approver"},
		"an unknown action":             {models.StatusSubscribed, "promote", models.ByApprover, models.StatusSubscribed, "no transition"},
	} {
		t.Run(name, func(t *testing.T) {
			to, err := models.Next(c.from, c.action, c.party)
			expect.Error(t, err, c.refusal)
			expect.Equal(t, "status", to, c.to)
		})
	}
}

func TestTheStateThatPeopleSee(t *testing.T) {
	const subscribed = models.StatusSubscribed
	for name, c := range map[string]struct {
		sub  models.Subscription
		want models.State
	}{
		"within its term":       {models.Subscription{Status: subscribed, ExpiresAt: &tomorrow}, "active"},
		"as its term ends":      {models.Subscription{Status: subscribed, ExpiresAt: &now}, "expired"},
		"suspended past it":     {models.Subscription{Status: models.StatusSuspended, ExpiresAt: &now}, "expired"},
		"revoked past it":       {models.Subscription{Status: models.StatusRevoked, ExpiresAt: &now}, "revoked"},
		"with a change":         {models.Subscription{Status: subscribed, OpenApproval: &models.Approval{Event: models.ApproveChange}}, "change_pending"},
		"with a renewal":        {models.Subscription{Status: subscribed, OpenApproval: &models.Approval{Event: models.ApproveRenewal}}, "renewal_pending"},
		"not yet pushed":        {models.Subscription{Status: subscribed, Sync: models.SyncPending}, "activating"},
		"a resume that failed":  {models.Subscription{Status: subscribed, Sync: models.SyncFailed, Step: models.StepResumed}, "reactivation_error"},
		"a removal that failed": {models.Subscription{Status: models.StatusCancelled, Sync: models.SyncFailed}, "unsubscribe_error"},
	} {
		t.Run(name, func(t *testing.T) { expect.Equal(t, "state", c.sub.StateAt(now), c.want) })
	}
}

func TestWhichCredentialsOpenASubscription(t *testing.T) {
	sub := models.Subscription{ID: "new", KeyLine: new("line")}
	confined := func(kind models.CredentialKind, id string, line *string) models.Credential {
		return models.Credential{Kind: kind, SubscriptionID: &id, Subscription: &models.Subscription{ID: id, KeyLine: line}}
	}
	for name, c := range map[string]struct {
		credential models.Credential
		opens      bool
	}{
		"the application's":        {models.Credential{Kind: models.KeyAuth}, true},
		"its own":                  {confined(models.JWT, "new", nil), true},
		"another subscription's":   {confined(models.KeyAuth, "old", nil), false},
		"a key that has moved":     {confined(models.KeyAuth, "old", new("line")), true},
		"a key of another line":    {confined(models.KeyAuth, "old", new("other")), false},
		"a JWT from before a move": {confined(models.JWT, "old", new("line")), false},
	} {
		t.Run(name, func(t *testing.T) { expect.Equal(t, "opens", sub.OpenedBy(c.credential), c.opens) })
	}
}
