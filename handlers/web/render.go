package web

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"portico/models"
	"portico/views/ui"
)

// Partial reports that htmx asks, and wants no layout.
func (c *Context) Partial() bool { return c.Request().Header.Get("HX-Request") == "true" }

// AnswersForm reports that the page is being shown again, after its form was sent.
func (c *Context) AnswersForm() bool { return c.answer.Action != "" }

// Status sets the status of what is rendered next.
func (c *Context) Status(status int) { c.status = status }

// Page answers with a whole page, or to htmx with the content alone.
func (c *Context) Page(content templ.Component) (err error) {
	frame := &ui.Frame{
		Actor: c.Actor, Portal: c.Portal, Site: c.App.Site, Now: c.App.Now(), URL: c.Request().URL,
		MailEnabled: c.App.Notify.MailEnabled(), SSO: c.App.SSO.Enabled(), SignedOn: c.Current.IDToken != "", Answer: c.answer,
	}
	ctx := ui.With(c.Ctx, frame)
	var out strings.Builder
	if err := content.Render(ctx, &out); err != nil {
		return err
	}
	if inner := out.String(); !c.Partial() {
		if c.Actor.Provides() && c.status < http.StatusInternalServerError {
			if frame.Waiting, err = c.App.Approvals.Waiting(c.Ctx, c.Actor); err != nil {
				return err
			}
		}
		frame.Flash = c.Recall(flash)
		c.Remember(flash, "")
		out.Reset()
		if err := ui.Document(inner).Render(ctx, &out); err != nil {
			return err
		}
	}
	if err := c.saveCookie(); err != nil {
		return err
	}
	c.Response().Header().Add(echo.HeaderVary, "HX-Request")
	return c.HTML(c.status, out.String())
}

// PageUnless is Page for content that was loaded without any of these errors.
//
// Deprecated: check each error where it arises, then call Page.
func (c *Context) PageUnless(content templ.Component, errs ...error) error {
	if err := models.FirstError(errs...); err != nil {
		return err
	}
	return c.Page(content)
}

// PageOrFragment is Page for a page of which htmx asks for only a part.
func (c *Context) PageOrFragment(page, fragment templ.Component) error {
	if c.Partial() {
		return c.Page(fragment)
	}
	return c.Page(page)
}

// Go redirects, with a message for the next page.
func (c *Context) Go(path, message string) error {
	c.Remember(flash, models.Excerpt(message, 400))
	if err := c.saveCookie(); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, path)
}

// Leave is Go for a form that htmx may have sent, and that replaces the whole window.
func (c *Context) Leave(target, message string) error {
	c.Remember(flash, message)
	if err := c.saveCookie(); err != nil {
		return err
	}
	return c.leaveFor(target, http.StatusNoContent)
}

// Back ends a form that is on the page at path: with the message if all went
// well, and else with that page, what was typed, and the error.
func (c *Context) Back(path string, err error, message string) error {
	return c.Onward(path, err, path, message)
}

// Onward is Back for a form that leads to another page.
func (c *Context) Onward(path string, err error, next, message string) error {
	if err != nil {
		return c.Again(path, err)
	}
	return c.Go(next, message)
}

// Again shows the page at path with what was typed and the error.
func (c *Context) Again(path string, err error) error {
	if models.KindOf(err) == models.KindInternal {
		return err
	}
	c.status, c.answer.Problem = Explain(c, err)
	return c.Redisplay(path)
}

// Redisplay shows the page at path with what was typed.
func (c *Context) Redisplay(path string) error {
	if c.Request().Method == http.MethodPost {
		c.answer.Posted = url.Values{}
		maps.Copy(c.answer.Posted, c.Request().PostForm)
	}
	return c.show(path)
}

// Show answers with the page at path under a banner that is not stored anywhere.
func (c *Context) Show(path string, banner templ.Component) error {
	c.answer.Banner = banner
	return c.show(path)
}

func (c *Context) show(path string) error {
	request := c.Request().Clone(c.Ctx)
	target, err := url.Parse(path)
	if err != nil {
		return err
	}
	c.answer.Action, request.Method, request.URL = c.Request().URL.Path, http.MethodGet, target
	c.Context = c.site.pages.NewContext(request, c.Response())
	c.site.pages.Router().Find(http.MethodGet, echo.GetPath(request), c.Context)
	c.Set(contextKey, c)
	return c.Handler()(c.Context)
}

// From is the page that the form was on, if it is one of this site's under one of the prefixes, and else the first of them.
func (c *Context) From(prefixes ...string) string {
	if from, err := url.Parse(c.Request().Referer()); err == nil && from.Host == c.Request().Host {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(from.Path, prefix) }) && c.site.isPage(from.Path) {
			return SafeNext(from.RequestURI())
		}
	}
	return prefixes[0]
}

// isPage is false for a form's action, which is the referrer when its answer is still in the address bar.
func (s *Site) isPage(path string) bool {
	probe := s.pages.NewContext(nil, nil)
	s.pages.Router().Find(http.MethodGet, path, probe)
	return strings.Count(probe.Path(), "/") == strings.Count(path, "/")
}

// ShowError renders any error as a page, or to htmx as a message that replaces nothing.
func (s *Site) ShowError(e echo.Context, status int, message string) error {
	// Without the database the page simply has no account and no portal.
	c, _ := s.context(e)
	c.status = status
	if c.Partial() {
		c.Response().Header().Set("HX-Reswap", "none")
		return c.Page(ui.Toast(ui.Bad, message))
	}
	requestID := ""
	if status >= http.StatusInternalServerError {
		requestID = RequestID(e)
	}
	return c.Page(ui.ErrorPage(http.StatusText(status), message, requestID))
}
