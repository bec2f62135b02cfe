package api

import (
	"net/http"

	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/internal/wire"
	"portico/models"
)

func mountAccountSecurity(api routes) {
	r := api.in("My account", "/me/sign_ins")
	get(r, "", "List the browsers that are signed in as me", func(c call, q models.ListQuery) (list[wire.SignIn], error) {
		page, err := c.Accounts.SignIns(c.ctx, c.actor, q)
		return list[wire.SignIn]{models.Map(page.Items, wire.NewSignIn), page.Total}, err
	})
	remove(r, "", "End all my sign-ins", func(c call) error { return c.Accounts.EndOtherSignIns(c.ctx, c.actor, "") })
	remove(r, "/:id", "End one of my sign-ins", func(c call) error { return c.Accounts.EndSignIn(c.ctx, c.actor, c.id()) })

	r = api.in("My account", "/me/second_factor")
	get(r, "", "Get the state of my second factor", func(c call, _ none) (accounts.FactorStatus, error) {
		return c.Accounts.SecondFactor(c.ctx, c.actor)
	})
	post(r, "", "Begin to set up a second factor", func(c call, in accounts.EnrolmentRequest) (accounts.Enrolment, error) {
		return c.Accounts.BeginEnrolment(c.ctx, c.actor, in, web.ClientOf(c.Context))
	})
	post(r, "/confirm", "Turn it on with its first code", func(c call, in accounts.Confirmation) (accounts.RecoveryCodes, error) {
		return c.Accounts.ConfirmEnrolment(c.ctx, c.actor, in, "")
	})
	post(r, "/recovery_codes", "Replace my recovery codes", func(c call, in accounts.Code) (accounts.RecoveryCodes, error) {
		return c.Accounts.RenewRecoveryCodes(c.ctx, c.actor, in, web.ClientOf(c.Context))
	})
	register(r, http.MethodDelete, "", "Turn off my second factor", http.StatusNoContent, func(c call, in accounts.Code) (none, error) {
		return none{}, c.Accounts.RemoveSecondFactor(c.ctx, c.actor, in, web.ClientOf(c.Context))
	})

	r = api.in("Developers", "/developers/:id")
	post(r, "/sign_out", "End all of an account's sign-ins and API tokens", func(c call, _ none) (wire.Developer, error) {
		account, err := c.Accounts.SignOutEverywhere(c.ctx, c.actor, c.id())
		return wire.NewDeveloper(account), err
	})
	remove(r, "/identity", "Untie an account from its identity at the identity provider", func(c call) error {
		_, err := c.Accounts.UntieIdentity(c.ctx, c.actor, c.id())
		return err
	})
	remove(r, "/second_factor", "Clear an account's second factor", func(c call) error {
		_, err := c.Accounts.ClearSecondFactor(c.ctx, c.actor, c.id())
		return err
	})
}
