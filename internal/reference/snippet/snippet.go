// Package snippet writes one HTTP call in several languages. Whatever the call
// holds stays data in each of them.
package snippet

import (
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"portico/models"
)

// Call is one request. It has at most one of Body, File and Parts.
type Call struct {
	Method  string   `json:"method"`
	URL     string   `json:"url"`
	Headers []Header `json:"headers"`
	Body    string   `json:"body"`
	// File names the file whose bytes are the body.
	File  string `json:"file"`
	Parts []Part `json:"parts"`
}

// Header is one of a call's headers.
type Header struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Part is a field of a multipart body: a value, or the name of a file.
type Part struct {
	Name        string `json:"name"`
	Value       string `json:"value"`
	File        string `json:"file"`
	ContentType string `json:"content_type"`
}

const (
	contentType = "Content-Type"
	formData    = "multipart/form-data"
)

// WithHeader sets a header, unless its name is not one.
func (c Call) WithHeader(name, value string) Call {
	if httpguts.ValidHeaderFieldName(name) {
		c.Headers = append(c.headersBut(name), Header{name, models.OneLine(value)})
	}
	return c
}

func (c Call) headersBut(name string) []Header {
	return slices.DeleteFunc(slices.Clone(c.Headers), func(h Header) bool { return strings.EqualFold(h.Name, name) })
}

// WithCookie adds name=value to the cookies.
func (c Call) WithCookie(cookie string) Call {
	return c.WithHeader("Cookie", strings.TrimPrefix(c.Header("Cookie")+"; "+cookie, "; "))
}

// WithQuery adds to the query what is escaped already.
func (c Call) WithQuery(query string) Call {
	switch {
	case query == "":
	case strings.Contains(c.URL, "?"):
		c.URL += "&" + query
	default:
		c.URL += "?" + query
	}
	return c
}

// Header returns a header's value.
func (c Call) Header(name string) string {
	for _, header := range c.Headers {
		if header.Name == name {
			return header.Value
		}
	}
	return ""
}

// Snippet is a call in one language.
type Snippet struct{ Label, Language, Code string }

// All returns curl, Go, Python and JavaScript.
func (c Call) All() []Snippet {
	return []Snippet{{"curl", "shell", c.Curl()}, {"Go", "go", c.Go()}, {"Python", "python", c.Python()}, {"JavaScript", "javascript", c.JavaScript()}}
}

// Only these could end a name in a part's header. Browsers write them the same way.
var partName = strings.NewReplacer(`"`, "%22", "\r", "%0D", "\n", "%0A")

func (p Part) disposition() string {
	disposition := `form-data; name="` + partName.Replace(p.Name) + `"`
	if p.File != "" {
		disposition += `; filename="` + partName.Replace(p.File) + `"`
	}
	return disposition
}

func (p Part) mediaType() string {
	if p.File != "" && p.ContentType == "" {
		return "application/octet-stream"
	}
	return p.ContentType
}
