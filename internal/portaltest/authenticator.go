package portaltest

import (
	"time"

	"github.com/pquerna/otp/totp"
)

// Authenticator is the app on somebody's phone, with the recovery codes in their drawer.
type Authenticator struct {
	Secret        string
	RecoveryCodes []string
}

// CodeAt is what the app shows at a moment.
func (a Authenticator) CodeAt(now time.Time) string {
	// A secret that is not base32 gives no code, and the test then fails on that.
	code, _ := totp.GenerateCode(a.Secret, now)
	return code
}

// Enrol gives the account a second factor through the API. The function is Portico's clock.
func (c *Client) Enrol(now func() time.Time) (app Authenticator) {
	c.Site.T.Helper()
	begun := c.Post("/me/second_factor", J{"current_password": Password})
	app.Secret = begun.S("secret")
	confirmed := c.Post("/me/second_factor/confirm", J{"enrolment": begun.S("enrolment"), "code": app.CodeAt(now().Add(15 * time.Second))})
	for _, code := range confirmed["recovery_codes"].([]any) {
		app.RecoveryCodes = append(app.RecoveryCodes, code.(string))
	}
	return app
}
