package api

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"portico/internal/subscriptions"
	"portico/models"
)

const snapLogicPrefix = "/1/rest/public/api_subscription"

type snapLogicAnswer struct {
	Response snapLogicResponse `json:"response_map"`
	Code     int               `json:"http_status_code"`
}

type snapLogicResponse struct {
	Status                string     `json:"status,omitempty"`
	Message               string     `json:"message"`
	DeletedCount          int        `json:"deleted_count,omitempty"`
	SubscriptionExpiresIn int64      `json:"subscription_expires_in,omitempty" doc:"A moment, in epoch milliseconds."`
	TokenExpiresIn        int64      `json:"token_expires_in,omitempty" doc:"A moment, in epoch milliseconds."`
	RenewedAt             *time.Time `json:"renewed_at,omitempty"`
}

func snapLogicError(status int, message string) snapLogicAnswer {
	if status == http.StatusUnauthorized {
		message = "Unauthorized"
	}
	return snapLogicAnswer{snapLogicResponse{Message: message}, status}
}

type snapLogicRequest struct {
	subscriptions.Names
	JWTName string `json:"jwt_name" doc:"On revoke: only this token goes."`
}

func mountSnapLogic(api routes) {
	api.guard = byTokenOrPassword
	r := api.in("SnapLogic", snapLogicPrefix)
	post(r, "/approve", "Approve a subscription by its names", snapLogic(approveStepOrNamed))
	post(r, "/revoke", "Revoke a subscription, or one JWT, by its names", snapLogic(findAndRevoke))
	post(r, "/renew", "Renew a subscription by its names", snapLogic(onNamed(renewNamed)))
	register(r, http.MethodDelete, "", "Cancel subscriptions by their names", http.StatusOK, deleteNamed)
}

type snapLogicAction func(call, snapLogicRequest) (snapLogicResponse, error)

func snapLogic(act snapLogicAction) func(call, snapLogicRequest) (snapLogicAnswer, error) {
	return func(c call, in snapLogicRequest) (answer snapLogicAnswer, err error) {
		for _, field := range [][2]string{
			{"user_id", in.Requester}, {"org_name", in.Portal}, {"application_name", in.Application},
			{"application_owner", in.ApplicationOwner}, {"service_slug", in.Slug}, {"version_name", in.Version},
		} {
			if blank(field[1]) {
				return answer, models.Invalid(field[0], "%s is required.", field[0])
			}
		}
		answer.Response, err = act(c, in)
		answer.Response.Status, answer.Code = "ok", http.StatusOK
		return answer, err
	}
}

func onNamed(act func(call, subscriptions.Detail, snapLogicRequest) (snapLogicResponse, error)) snapLogicAction {
	return func(c call, in snapLogicRequest) (snapLogicResponse, error) {
		sub, err := c.Subscriptions.Find(c.ctx, c.actor, in.Names)
		if err != nil {
			return snapLogicResponse{}, err
		}
		return act(c, sub, in)
	}
}

func blank(text string) bool { return strings.TrimSpace(text) == "" }

// snapLogicRefusal asks the table, and puts SnapLogic's 403 in the place of one particular 409.
func snapLogicRefusal(c call, sub subscriptions.Detail, action models.Action, special models.Status, message string) error {
	status := sub.StatusAt(c.Now())
	_, err := models.Next(status, action, sub.Party)
	if models.KindOf(err) == models.KindConflict && status == special {
		return models.Forbidden("%s", message)
	}
	return err
}

func approveStepOrNamed(c call, in snapLogicRequest) (snapLogicResponse, error) {
	step, err := c.Subscriptions.FindStep(c.ctx, c.actor, in.Names)
	switch {
	case models.KindOf(err) == models.KindNotFound:
		return onNamed(approveNamed)(c, in)
	case err != nil:
		return snapLogicResponse{}, err
	}
	return approveByID(c, step.ID)
}

func approveNamed(c call, sub subscriptions.Detail, _ snapLogicRequest) (snapLogicResponse, error) {
	err := snapLogicRefusal(c, sub, models.ActAccept, models.StatusRevoked, "Cannot approve a revoked subscription.")
	if err != nil {
		return snapLogicResponse{}, err
	}
	return approveByID(c, models.Deref(sub.OpenApproval).ID)
}

func approveByID(c call, id string) (snapLogicResponse, error) {
	approval, err := c.Approvals.Decide(c.ctx, c.actor, id, models.ResultAccepted, "")
	if approval.NextID != "" {
		return snapLogicResponse{Message: "Step '" + approval.StepName + "' approved; the subscription waits for the next step"}, err
	}
	return snapLogicResponse{Message: "Subscription status updated to approved"}, err
}

func findAndRevoke(c call, in snapLogicRequest) (snapLogicResponse, error) {
	in.ToRemove = true
	return onNamed(revokeNamed)(c, in)
}

func revokeNamed(c call, sub subscriptions.Detail, in snapLogicRequest) (snapLogicResponse, error) {
	// A name of blanks alone must not fall through to revoking the whole subscription.
	if in.JWTName != "" {
		name := strings.TrimSpace(in.JWTName)
		return snapLogicResponse{Message: "JWT token '" + name + "' has been revoked"}, c.Credentials.RevokeJWT(c.ctx, c.actor, sub.ID, name)
	}
	_, err := c.Subscriptions.Act(c.ctx, c.actor, sub.ID, models.ActRevoke, "")
	return snapLogicResponse{Message: "Subscription status updated to revoked"}, err
}

func renewNamed(c call, sub subscriptions.Detail, _ snapLogicRequest) (response snapLogicResponse, err error) {
	if err := snapLogicRefusal(c, sub, models.ActRenew, models.StatusExpired, "Cannot renew an expired subscription."); err != nil {
		return response, err
	}
	renewed, err := c.Subscriptions.Act(c.ctx, c.actor, sub.ID, models.ActRenew, "")
	if err != nil {
		return response, err
	}
	response = snapLogicResponse{Message: "Subscription renewed successfully", SubscriptionExpiresIn: renewed.ExpiresAt.UnixMilli(), RenewedAt: &renewed.UpdatedAt}
	if renewed.Product.Auth.Accepts(models.KeyAuth) {
		expiry, err := c.Credentials.KeyExpiry(c.ctx, renewed)
		response.TokenExpiresIn = expiry.UnixMilli()
		return response, err
	}
	return response, nil
}

func deleteNamed(c call, names subscriptions.Names) (snapLogicAnswer, error) {
	if blank(names.Slug) != blank(names.Version) || (blank(names.Application) && blank(names.Slug)) {
		return snapLogicAnswer{}, models.Invalid("", "Either application_name or both service_slug and version_name are required.")
	}
	if blank(names.Portal) {
		return snapLogicAnswer{}, models.Invalid("org_name", "org_name is required.")
	}
	count, err := c.Subscriptions.CancelNamed(c.ctx, c.actor, names)
	subject := "application " + strings.TrimSpace(names.Application)
	if blank(names.Application) {
		subject = "service " + names.Slug + " version " + names.Version
	}
	return snapLogicAnswer{snapLogicResponse{DeletedCount: count, Message: fmt.Sprintf("Successfully deleted %d subscription(s) for %s", count, subject)}, http.StatusOK}, err
}
