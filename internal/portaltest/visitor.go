package portaltest

import (
	"bytes"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"github.com/PuerkitoBio/goquery"
)

// Visitor is a browser without JavaScript: it keeps cookies, follows redirects and fills in real forms.
type Visitor struct {
	Site   *Site
	client *http.Client
	last   string
}

// Page is a reply with its HTML.
type Page struct {
	Reply
	*goquery.Document
	// Path is where the redirects ended.
	Path    string
	visitor *Visitor
}

// Visitor is not signed in.
func (s *Site) Visitor() *Visitor {
	jar, _ := cookiejar.New(nil)
	v := &Visitor{Site: s}
	v.client = &http.Client{Transport: transport, Jar: jar, CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		v.last = next.URL.RequestURI()
		return nil
	}}
	return v
}

// SignIn returns a visitor who is signed in.
func (s *Site) SignIn(email string) *Visitor {
	s.T.Helper()
	v := s.Visitor()
	v.Get("/login").Submit("/login", "email", email, "password", Password).Says("Sign out")
	return v
}

// Cookies are the visitor's, as a header's value.
func (v *Visitor) Cookies() string {
	site, _ := url.Parse(v.Site.URL)
	var pairs []string
	for _, cookie := range v.client.Jar.Cookies(site) {
		pairs = append(pairs, cookie.String())
	}
	return strings.Join(pairs, "; ")
}

func (v *Visitor) do(method, path string, body []byte, headers ...string) Page {
	t := v.Site.T
	t.Helper()
	v.last = strings.TrimPrefix(path, v.Site.URL)
	if !strings.HasPrefix(path, "http://") {
		path = v.Site.URL + path
	}
	reply := fetch(t, v.client, method, path, body, headers...)
	document, err := goquery.NewDocumentFromReader(strings.NewReader(reply.Body))
	Must(t, err)
	return Page{Reply: reply, Document: document, Path: v.last, visitor: v}
}

// Get takes a path, or a URL.
func (v *Visitor) Get(path string, headers ...string) Page {
	v.Site.T.Helper()
	return v.do(http.MethodGet, path, nil, headers...)
}

// Post sends a form that no page has to offer.
func (v *Visitor) Post(path string, form url.Values, headers ...string) Page {
	v.Site.T.Helper()
	return v.do(http.MethodPost, path, []byte(form.Encode()), append([]string{"Content-Type", "application/x-www-form-urlencoded"}, headers...)...)
}

// Upload sends one file.
func (v *Visitor) Upload(path, field string, content []byte) Page {
	v.Site.T.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	part, _ := form.CreateFormFile(field, "file")
	_, _ = part.Write(content)
	Must(v.Site.T, form.Close())
	return v.do(http.MethodPost, path, body.Bytes(), "Content-Type", form.FormDataContentType())
}

// Submit sends the page's first form whose action ends as given, with its own
// values but for those named as name, value. A name that the form lacks ends the test.
func (p Page) Submit(action string, typed ...string) Page {
	p.t.Helper()
	form := p.Find(`form[method="post"][action$="` + action + `"]`).First()
	if form.Length() == 0 {
		p.t.Fatalf("%s (%d) has no form for %s: %s", p.Path, p.Status, action, p.Words("main"))
	}
	values, overrides := url.Values{}, url.Values{}
	controls := form.Find("[name]").AddSelection(p.Find(`[form="` + form.AttrOr("id", "") + `"]`))
	controls.Each(func(_ int, control *goquery.Selection) {
		name := control.AttrOr("name", "")
		switch {
		case control.Is("textarea"):
			values.Add(name, control.Text())
		case control.Is("select"):
			values.Add(name, control.Find("option[selected]").AddSelection(control.Find("option")).First().AttrOr("value", ""))
		case !control.Is("button, [type=checkbox]:not([checked]), [type=radio]:not([checked])"):
			values.Add(name, control.AttrOr("value", ""))
		}
	})
	for i := 0; i < len(typed); i += 2 {
		if controls.Filter(`[name="`+typed[i]+`"]`).Length() == 0 {
			p.t.Fatalf("the form for %s has no field %s", action, typed[i])
		}
		overrides.Add(typed[i], typed[i+1])
	}
	maps.Copy(values, overrides)
	return p.visitor.Post(form.AttrOr("action", ""), values, "Referer", p.visitor.Site.URL+p.Find("body").AttrOr("data-location", p.Path))
}

// Words is the text of what a selector matches, with its white space folded.
func (p Page) Words(selector string) string {
	return strings.Join(strings.Fields(strings.Join(p.Find(selector).Map(func(_ int, s *goquery.Selection) string { return s.Text() }), " ")), " ")
}

// Says ends the test unless the page is a 200 that shows every part.
func (p Page) Says(parts ...string) Page { p.t.Helper(); return p.Answers(http.StatusOK, parts...) }

// Answers is Says for any status.
func (p Page) Answers(status int, parts ...string) Page {
	p.t.Helper()
	if p.Status != status {
		p.t.Fatalf("%s: got %d, want %d: %.1000s", p.call, p.Status, status, p.Words("body"))
	}
	Has(p.t, p.Words("body"), parts...)
	return p
}
