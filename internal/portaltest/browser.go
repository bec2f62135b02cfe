package portaltest

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"portico/internal/portaltest/need"
	"portico/static"
)

// Browser is one tab of a real Chromium. Whatever its pages write to the console fails the test.
type Browser struct {
	site    *Site
	t       testing.TB
	ctx     context.Context
	console Buffer
	// excused is how much of the console has been accounted for.
	excused int
}

// Browser opens a window with cookies and storage of its own.
func (s *Site) Browser() *Browser {
	t := s.T
	t.Helper()
	if len(static.Files().HTMX.Content) == 0 {
		need.Missing(t, "htmx, which `make test` installs,")
	}
	ctx, closeTab := chromedp.NewContext(sharedChromium(t), chromedp.WithNewBrowserContext())
	b := &Browser{site: s, t: t, ctx: ctx}
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && message.Type != "debug" {
				fmt.Fprintln(&b.console, message.URL, message.Text)
			}
		}
	}()
	t.Cleanup(func() {
		if unexpected := b.console.String()[b.excused:]; unexpected != "" {
			t.Errorf("the browser's console is not clean:\n%s", unexpected)
		}
		closeTab()
	})
	return b
}

func (b *Browser) do(what string, steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, need.Patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%s: %v\n%s", what, err, b.try("document.body.innerText"))
	}
}

// Excuse waits for a console message that the test has provoked, and accounts for all so far.
func (b *Browser) Excuse(text string) {
	b.t.Helper()
	need.Eventually(b.t, "the console says "+text, func() bool { return strings.Contains(b.console.String()[b.excused:], text) })
	b.excused = len(b.console.String())
}

// InZone gives the window a time zone.
func (b *Browser) InZone(name string) *Browser {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: name})
	Must(b.t, err)
	return b
}

// Open loads a path.
func (b *Browser) Open(path string) *Browser {
	b.t.Helper()
	b.do("open "+path, chromedp.Navigate(b.site.URL+path))
	return b
}

// SignIn goes through the form.
func (b *Browser) SignIn(email, password string) *Browser {
	b.t.Helper()
	return b.Open("/login").Type("[name=email]", email).Type("[name=password]", password).Follow("Sign in").Shows("API Hub")
}

// Type sends keys to the first field that a selector matches.
func (b *Browser) Type(selector, text string) *Browser {
	b.t.Helper()
	b.do("type into "+selector, chromedp.SendKeys(chromedp.JSPath("document.querySelector("+strconv.Quote(selector)+")"), text))
	return b
}

func control(label string) chromedp.JSPath {
	return chromedp.JSPath(`[...(document.querySelector(":popover-open, .menu[open]") ?? document.querySelector("main") ?? document).querySelectorAll("a, button, summary, label")]` +
		`.find(e => e.checkVisibility() && e.innerText.trim().split("\n").includes(` + strconv.Quote(label) + `))`)
}

// Click clicks, with the mouse, the first visible control with that line of text: in the open dialog or menu if there is one.
func (b *Browser) Click(label string) *Browser {
	b.t.Helper()
	// A typeface that arrives between aiming and clicking would move the control.
	need.Eventually(b.t, "there is a control "+label, func() bool {
		return b.try("String(!!"+string(control(label))+` && document.fonts.status == "loaded")`) == "true"
	})
	b.do("click "+label, chromedp.Click(control(label)))
	return b
}

// Follow is Click for a control that loads a page.
func (b *Browser) Follow(label string) *Browser {
	b.t.Helper()
	before := b.Eval("String(performance.timeOrigin)")
	b.Click(label)
	need.Eventually(b.t, label+" has loaded a page", func() bool {
		return b.try(`String(document.readyState == "complete" && performance.timeOrigin != `+before+`)`) == "true"
	})
	return b
}

// try gives nothing while a page is being replaced.
func (b *Browser) try(script string) string {
	text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](script))
	return text
}

// Eval runs a script that gives a string, or a promise of one.
func (b *Browser) Eval(script string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
	Must(b.t, err)
	return text
}

// Until waits for a script to be true.
func (b *Browser) Until(condition string) *Browser {
	b.t.Helper()
	need.Eventually(b.t, condition, func() bool { return b.try("String(!!("+condition+"))") == "true" })
	return b
}

// Shows waits until the page's visible text holds every part.
func (b *Browser) Shows(parts ...string) *Browser {
	b.t.Helper()
	for _, part := range parts {
		b.Until("document.body.innerText.includes(" + strconv.Quote(part) + ")")
	}
	return b
}

// WithoutScripts turns the pages' JavaScript off.
func (b *Browser) WithoutScripts() *Browser {
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	Must(b.t, err)
	return b
}

// Emulate sets the width and the colour scheme.
func (b *Browser) Emulate(width int64, scheme string) {
	b.t.Helper()
	b.do("resize", chromedp.EmulateViewport(width, 900))
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
	Must(b.t, err)
}
