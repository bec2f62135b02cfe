// Package ui holds the layout and the components that all pages share.
package ui

import (
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/a-h/templ"

	"portico/models"
)

// Frame is what every component may know of the request. A page's content is
// rendered before its layout, so components can also leave things here for it.
type Frame struct {
	Actor  models.Actor
	Portal models.Portal
	Site   models.Site
	Now    time.Time
	// URL is the page's own, also when it answers a form.
	URL *url.URL
	// Waiting counts the approvals that wait for the actor.
	Waiting     int64
	Flash       string
	MailEnabled bool
	// SSO says that single sign-on is set up, and SignedOn that the actor came that way.
	SSO, SignedOn bool
	Answer

	// Sidebar makes the page one of documentation. Twin is its Markdown, Within what it belongs to, and Summary what search engines show.
	Sidebar               templ.Component
	Twin, Within, Summary string
	// Feed is the page as Atom.
	Feed string

	headings     map[string]bool
	title        string
	ids          int
	inPostedForm bool
	problemShown bool
}

// Answer is set when a page is shown in answer to a form.
type Answer struct {
	// Action and Posted are the form's, so that it comes back with what was typed.
	Action string
	Posted url.Values
	// Problem is shown beside its field if the page has that field, and else at the top.
	Problem *models.Error
	// Banner is something to show once, such as a new secret.
	Banner templ.Component
}

type frameKey struct{}

// With makes the frame known to the components rendered with the context.
func With(ctx context.Context, frame *Frame) context.Context {
	return context.WithValue(ctx, frameKey{}, frame)
}

// In returns the context's frame.
func In(ctx context.Context) *Frame { return ctx.Value(frameKey{}).(*Frame) }

// NewID returns an id that is unique in the page.
func NewID(ctx context.Context, prefix string) string {
	frame := In(ctx)
	frame.ids++
	return prefix + "-" + strconv.Itoa(frame.ids)
}

// Title names the document, for a page that does not use Head.
func (f *Frame) Title(title string) { f.title = title }

// layoutIDs are not to be taken by a heading.
var layoutIDs = []string{"main", "toast", "announcer", "waiting", "results", "preview", "secret", "search", "examples", "try-it", "docs-nav"}

// HeadingID makes a heading's name unique in the page.
func (f *Frame) HeadingID(name string) string {
	if f.headings == nil {
		f.headings = map[string]bool{}
	}
	for f.headings[name] || slices.Contains(layoutIDs, name) {
		name += "-" + strconv.Itoa(len(f.headings)+1)
	}
	f.headings[name] = true
	return name
}

// Param is a value of the page's query.
func Param(ctx context.Context, name string) string { return In(ctx).URL.Query().Get(name) }

// WithParam is the page's URL with one value changed, or taken out if it is empty. It goes back to the first page.
func WithParam(ctx context.Context, name, value string) string {
	page := *In(ctx).URL
	query := page.Query()
	query.Del("page")
	query.Set(name, value)
	if value == "" {
		query.Del(name)
	}
	page.RawQuery = query.Encode()
	return page.RequestURI()
}

func (f *Frame) inProvider() bool { return f.Actor.Provides() && under(f.URL.Path, "/provider") }

func under(path, section string) bool { return path == section || strings.HasPrefix(path, section+"/") }

// Sentence makes an error's message, which may start with a field's name in the API, read well on a page.
func Sentence(message string) string {
	first, rest, _ := strings.Cut(message, " ")
	if first == "" || !unicode.IsLower(rune(first[0])) || strings.ContainsAny(first, "@.") {
		return message
	}
	return strings.TrimSpace(Words(first) + " " + rest)
}

// Words turns a name such as wait_for_approval into "Wait for approval".
func Words[T ~string](name T) string {
	words := strings.NewReplacer("_", " ", ".", " ").Replace(string(name))
	return strings.ToUpper(words[:min(len(words), 1)]) + words[min(len(words), 1):]
}

// Initial is a name's first letter, for a monogram.
func Initial(name string) string {
	for _, r := range name {
		return strings.ToUpper(string(r))
	}
	return ""
}

// Link is a destination with its label.
type Link struct{ Label, URL string }

// Tone is the colour of a badge or a notice.
type Tone string

const (
	Plain Tone = ""
	Good  Tone = "good"
	Warn  Tone = "warn"
	Bad   Tone = "bad"
	Info  Tone = "info"
)
