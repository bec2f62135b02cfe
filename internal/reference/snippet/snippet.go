// Package snippet writes one HTTP call in several languages. Whatever the call
// holds stays data in each of them.
package snippet

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/http/httpguts"

	"portico/models"
)

// Call is one request.
type Call struct {
	Method, URL string
	Headers     []Header
	Body        string
}

// Header is one of a call's headers.
type Header struct{ Name, Value string }

// WithHeader sets a header, unless its name is not one.
func (c Call) WithHeader(name, value string) Call {
	if httpguts.ValidHeaderFieldName(name) {
		others := slices.DeleteFunc(slices.Clone(c.Headers), func(h Header) bool { return strings.EqualFold(h.Name, name) })
		c.Headers = append(others, Header{name, models.OneLine(value)})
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

// WithCredential adds a credential the way its kind is sent. For OAuth the secret is an access token.
func (c Call) WithCredential(auth models.Auth, kind models.CredentialKind, username, secret string) Call {
	switch kind {
	case models.KeyAuth:
		return c.WithHeader(auth.KeyLocation().Header, secret)
	case models.BasicAuth:
		return c.WithHeader("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(username+":"+secret)))
	}
	return c.WithHeader("Authorization", "Bearer "+secret)
}

// WithPlaceholder shows where the product's preferred kind of credential goes.
func (c Call) WithPlaceholder(auth models.Auth) Call {
	switch kind := auth.Kinds()[0]; kind {
	case models.KeyAuth:
		return c.WithCredential(auth, kind, "", "YOUR_API_KEY")
	case models.BasicAuth:
		return c.WithHeader("Authorization", "Basic BASE64_OF_USER:PASSWORD")
	default:
		return c.WithCredential(auth, kind, "", "YOUR_TOKEN")
	}
}

// Snippet is a call in one language.
type Snippet struct{ Language, Code string }

// All returns curl, Go, Python and JavaScript.
func (c Call) All() []Snippet {
	return []Snippet{{"curl", c.Curl()}, {"Go", c.Go()}, {"Python", c.Python()}, {"JavaScript", c.JavaScript()}}
}

var shellSafe = regexp.MustCompile(`^[A-Za-z0-9_./:@-]+$`)

// Shell quotes one word for a POSIX shell.
func Shell(word string) string {
	if shellSafe.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

var formPart = regexp.MustCompile(`name="([^"]*)"\r\n\r\n(.*)\r\n`)

// Curl is one command for a POSIX shell.
func (c Call) Curl() string {
	command := "curl"
	if strings.ContainsAny(c.URL, "{}[]") {
		command += " --globoff"
	}
	if c.Method == http.MethodHead {
		command += " --head"
	} else if c.Method != http.MethodGet || c.Body != "" {
		command += " -X " + Shell(c.Method)
	}
	lines := []string{command + " " + Shell(strings.ReplaceAll(c.URL, " ", "%20"))}
	// Carriage returns do not survive copying, so curl builds a multipart body itself.
	parts := formPart.FindAllStringSubmatch(c.Body, -1)
	for _, header := range c.Headers {
		if len(parts) == 0 || header.Name != "Content-Type" {
			lines = append(lines, "-H "+Shell(header.Name+": "+header.Value))
		}
	}
	for _, part := range parts {
		lines = append(lines, "--form-string "+Shell(part[1]+"="+part[2]))
	}
	if c.Body != "" && len(parts) == 0 {
		lines = append(lines, "--data-raw "+Shell(c.Body))
	}
	if len(lines) <= 2 {
		return strings.Join(lines, " ")
	}
	return strings.Join(lines, " \\\n  ")
}

// Go is a whole program.
func (c Call) Go() string {
	imports, body, headers := "", "nil", ""
	if c.Body != "" {
		literal := strconv.Quote(c.Body)
		if strconv.CanBackquote(strings.ReplaceAll(c.Body, "\n", "")) {
			literal = "`" + c.Body + "`"
		}
		imports, body = "\n\t\"strings\"", "strings.NewReader("+literal+")"
	}
	for _, header := range c.Headers {
		headers += fmt.Sprintf("\treq.Header.Set(%q, %q)\n", header.Name, header.Value)
	}
	return fmt.Sprintf(`package main

import (
	"io"
	"log"
	"net/http"
	"os"%s
)

func main() {
	req, err := http.NewRequest(%q, %q, %s)
	if err != nil {
		log.Fatal(err)
	}
%s	res, err := http.DefaultClient.Do(req)
	if err != nil {
		log.Fatal(err)
	}
	defer res.Body.Close()
	io.Copy(os.Stdout, res.Body)
}`, imports, c.Method, c.URL, body, headers)
}

// quote writes a JSON string, which Python and JavaScript both read as their own.
func quote(text string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	// A string always encodes.
	_ = encoder.Encode(text)
	return strings.TrimSpace(out.String())
}

func (c Call) headerLines(indent string) (lines string) {
	for _, header := range c.Headers {
		lines += indent + quote(header.Name) + ": " + quote(header.Value) + ",\n"
	}
	return lines
}

// verbatim writes the body between marks that keep its lines, if nothing in it could end them or be read as code.
func (c Call) verbatim(mark string) string {
	if !strings.Contains(c.Body, "\n") || strings.ContainsAny(c.Body, "\\\r\x00$"+mark[:1]) {
		return quote(c.Body)
	}
	return mark + c.Body + mark
}

// Python needs only the standard library.
func (c Call) Python() string {
	data := ""
	if c.Body != "" {
		data = "    data=" + c.verbatim("'''") + ".encode(),\n"
	}
	return "import urllib.request\n\nrequest = urllib.request.Request(\n    " + quote(c.URL) + ",\n    method=" + quote(c.Method) + ",\n    headers={\n" +
		c.headerLines("        ") + "    },\n" + data + ")\nwith urllib.request.urlopen(request) as response:\n    print(response.read().decode())"
}

// JavaScript runs in a browser or as a Node.js module.
func (c Call) JavaScript() string {
	body := ""
	if c.Body != "" {
		body = "  body: " + c.verbatim("`") + ",\n"
	}
	return "const response = await fetch(" + quote(c.URL) + ", {\n  method: " + quote(c.Method) + ",\n  headers: {\n" + c.headerLines("    ") + "  },\n" + body +
		"});\nconsole.log(await response.text());"
}
