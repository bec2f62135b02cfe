package account

import (
	"strings"

	"github.com/a-h/templ"

	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/models"
	view "portico/views/account"
	"portico/views/ui"
)

const (
	enrolmentPath = "/account/second-factor"

	enrolmentToken web.Key = "enrolment"
)

func mountSecurity(r web.Routes) {
	r.GET(web.SecurityPath, showSecurity)
	r.POST("/account/sign-ins/delete", func(c *web.Context) error {
		return c.Back(web.SecurityPath, c.App.Accounts.EndOtherSignIns(c.Ctx, c.Actor, c.Current.ID), "Your other sign-ins have ended.")
	})
	r.POST("/account/sign-ins/:id/delete", func(c *web.Context) error {
		return c.Back(web.SecurityPath, c.App.Accounts.EndSignIn(c.Ctx, c.Actor, c.Param("id")), "That sign-in has ended.")
	})

	r.POST(enrolmentPath+"/new", beginEnrolment)
	r.GET(enrolmentPath, showEnrolment)
	r.POST(enrolmentPath, confirmEnrolment)
	r.POST(enrolmentPath+"/codes", renewRecoveryCodes)
	r.POST(enrolmentPath+"/delete", func(c *web.Context) error {
		err := c.App.Accounts.RemoveSecondFactor(c.Ctx, c.Actor, accounts.Code{Code: c.Posted("code")}, web.ClientOf(c))
		return c.Back(web.SecurityPath, err, "Your second factor is off.")
	})
}

func showSecurity(c *web.Context) error {
	q, err := web.Query[models.ListQuery](c)
	if err != nil {
		return err
	}
	page := view.SecurityPage{CurrentID: c.Current.ID}
	if page.Factor, err = c.App.Accounts.SecondFactor(c.Ctx, c.Actor); err != nil {
		return err
	}
	if page.SignIns, err = c.App.Accounts.SignIns(c.Ctx, c.Actor, q); err != nil {
		return err
	}
	return c.Page(view.Security(page))
}

func beginEnrolment(c *web.Context) error {
	in := accounts.EnrolmentRequest{Password: c.Posted("current_password")}
	enrolment, err := c.App.Accounts.BeginEnrolment(c.Ctx, c.Actor, in, web.ClientOf(c))
	if err != nil {
		return c.Again(web.SecurityPath, err)
	}
	c.Remember(enrolmentToken, enrolment.Token)
	return c.Go(enrolmentPath, "")
}

func showEnrolment(c *web.Context) error {
	enrolment, err := c.App.Accounts.Enrolment(c.Actor, c.Recall(enrolmentToken))
	if err != nil {
		return c.Again(web.SecurityPath, err)
	}
	picture, err := enrolment.QRCode()
	if err != nil {
		return err
	}
	return c.Page(view.Enrol(enrolment.Secret, picture))
}

func confirmEnrolment(c *web.Context) error {
	in := accounts.Confirmation{Token: c.Recall(enrolmentToken), Code: c.Posted("code")}
	codes, err := c.App.Accounts.ConfirmEnrolment(c.Ctx, c.Actor, in, c.Current.ID)
	if err != nil {
		return c.Again(enrolmentPath, err)
	}
	c.Remember(enrolmentToken, "")
	return c.Show(web.SecurityPath, recoveryCodes("Your second factor is on", codes))
}

func renewRecoveryCodes(c *web.Context) error {
	codes, err := c.App.Accounts.RenewRecoveryCodes(c.Ctx, c.Actor, accounts.Code{Code: c.Posted("code")}, web.ClientOf(c))
	if err != nil {
		return c.Again(web.SecurityPath, err)
	}
	return c.Show(web.SecurityPath, recoveryCodes("Your earlier recovery codes no longer work", codes))
}

func recoveryCodes(title string, codes accounts.RecoveryCodes) templ.Component {
	const note = "Each recovery code signs you in once without your phone, so keep them elsewhere. They are not shown again."
	return ui.Secret(title, note, ui.Shown{Label: "Recovery codes", Value: strings.Join(codes.Codes, "\n")})
}
