package account

import (
	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/internal/accounts/sso"
	"portico/models"
)

const (
	callbackPath = "/login/sso/callback"

	ssoState    web.Key = "sso_state"
	ssoNonce    web.Key = "sso_nonce"
	ssoVerifier web.Key = "sso_verifier"
	ssoNext     web.Key = "sso_next"
)

func mountSSO(r web.Routes) {
	r.GET("/login/sso", beginSSO)
	r.GET(callbackPath, finishSSO)
}

// redirectURL is on the portal's own host, where the cookie is.
func redirectURL(c *web.Context) string { return c.App.Site.In(c.Portal).URL(callbackPath) }

func keep(c *web.Context, attempt sso.Attempt, next string) {
	c.Remember(ssoState, attempt.State)
	c.Remember(ssoNonce, attempt.Nonce)
	c.Remember(ssoVerifier, attempt.Verifier)
	c.Remember(ssoNext, models.Excerpt(next, 500))
}

// ssoFailed logs the cause, which the page does not show.
func ssoFailed(c *web.Context, err error) error {
	c.App.Store.Log.Warn("single sign-on failed", "request_id", web.RequestID(c), "error", err)
	return c.Again("/login", err)
}

func beginSSO(c *web.Context) error {
	target, attempt, err := c.App.SSO.Begin(c.Ctx, redirectURL(c))
	if err != nil {
		return ssoFailed(c, err)
	}
	keep(c, attempt, c.QueryParam("next"))
	return c.Go(target, "")
}

func finishSSO(c *web.Context) error {
	attempt, next := sso.Attempt{State: c.Recall(ssoState), Nonce: c.Recall(ssoNonce), Verifier: c.Recall(ssoVerifier)}, c.Recall(ssoNext)
	keep(c, sso.Attempt{}, "")
	callback, err := web.Query[sso.Callback](c)
	if err != nil {
		return err
	}
	identity, err := c.App.SSO.Finish(c.Ctx, redirectURL(c), attempt, callback)
	if err != nil {
		return ssoFailed(c, err)
	}
	proof, err := c.App.Accounts.ByIdentity(c.Ctx, c.Actor, c.Portal, identity)
	if err != nil {
		return ssoFailed(c, err)
	}
	return enter(c, entry{account: proof.Account, arrival: accounts.Arrival{IDToken: identity.IDToken}, page: "/login", next: next, message: takeOverNote(proof)})
}
