package web

import (
	"portico/internal/accounts"
	"portico/models"
)

// Key names something that the browser's encrypted cookie holds.
type Key string

const (
	signInToken Key = "sign_in"
	flash       Key = "flash"
)

// Recall reads from the cookie.
func (c *Context) Recall(key Key) string {
	value, _ := c.session.Values[string(key)].(string)
	return value
}

// Remember writes to the cookie, with the next page or redirect. An empty value forgets.
func (c *Context) Remember(key Key, value string) {
	if c.Recall(key) == value {
		return
	}
	c.session.Values[string(key)], c.cookieChanged = value, true
	if value == "" {
		delete(c.session.Values, string(key))
	}
}

func (c *Context) saveCookie() error {
	if !c.cookieChanged {
		return nil
	}
	return c.session.Save(c.Request(), c.Response())
}

// SignIn starts a new sign-in and ends the one that the browser had.
func (c *Context) SignIn(account models.Account) error { return c.Arrive(account, accounts.Arrival{}) }

// Arrive is SignIn that says how it came about.
func (c *Context) Arrive(account models.Account, arrival accounts.Arrival) error {
	arrival.Client = ClientOf(c)
	token, err := c.App.Accounts.SignIn(c.Ctx, account, arrival)
	if err != nil {
		return err
	}
	if err := c.SignOut(); err != nil {
		return err
	}
	c.Remember(signInToken, token)
	return nil
}

// CompleteSignIn gives the browser's pending sign-in its second factor.
func (c *Context) CompleteSignIn(code string) error {
	token, err := c.App.Accounts.CompleteSignIn(c.Ctx, c.Recall(signInToken), code, ClientOf(c))
	if err != nil {
		return err
	}
	c.Remember(signInToken, token)
	return nil
}

// SignOut ends the browser's sign-in, if it has one.
func (c *Context) SignOut() error {
	token := c.Recall(signInToken)
	if token == "" {
		return nil
	}
	c.Remember(signInToken, "")
	return c.App.Accounts.SignOut(c.Ctx, token)
}
