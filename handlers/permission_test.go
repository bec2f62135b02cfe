package handlers_test

import (
	"bytes"
	"fmt"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	pt "portico/internal/portaltest"
)

// The roles are the columns of testdata/routes.txt, which says who they are.
const (
	anonymous = iota
	other
	outsider
	approver
	provider
	owner
	admin
)

var roles = [...]string{"anonymous", "other", "outsider", "approver", "provider", "owner", "admin"}

// routeCase is one line of testdata/routes.txt, for one method.
type routeCase struct {
	answers    string
	situations []string
	input      string
}

var routeLine = regexp.MustCompile(`^(\S+) (\S+)((?: @\S+)*) ?(.*)$`)

// routeCases are by method and path.
func routeCases(t *testing.T) map[string][]routeCase {
	cases := map[string][]routeCase{}
	var answers string
	for line := range strings.Lines(pt.Read(t, "testdata/routes.txt")) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			answers = strings.Trim(line, "[]")
		} else if parts := routeLine.FindStringSubmatch(line); parts != nil && line[0] != '#' {
			for method := range strings.SplitSeq(parts[1], ",") {
				key := method + " " + parts[2]
				cases[key] = append(cases[key], routeCase{answers, strings.Fields(parts[3]), parts[4]})
			}
		}
	}
	return cases
}

// keyOf finds a route's lines. A product's routes must answer alike with and without a portal in front.
func keyOf(route *echo.Route, cases map[string][]routeCase) string {
	path := strings.Replace(route.Path, "/portals/:portal_id/api_products", "/api_products", 1)
	if _, anyMethod := cases["* "+path]; anyMethod {
		return "* " + path
	}
	return route.Method + " " + path
}

func TestEveryRouteHasAStatedAnswerForEveryRole(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		e := newEstate(t, db)
		cases := routeCases(t)
		unused := maps.Clone(cases)
		routes := e.Router.Routes()
		slices.SortFunc(routes, func(a, b *echo.Route) int { return strings.Compare(a.Path+a.Method, b.Path+b.Method) })
		for _, route := range routes {
			key := keyOf(route, cases)
			delete(unused, key)
			if route.Method == http.MethodConnect {
				continue
			}
			if len(cases[key]) == 0 {
				t.Errorf("testdata/routes.txt lacks %s", key)
			}
			for _, c := range cases[key] {
				e.try(route, c)
			}
		}
		for key := range unused {
			t.Errorf("testdata/routes.txt has %s, which the router has not", key)
		}
	})
}

// try has every role ask, each time of the same records.
func (e *estate) try(route *echo.Route, c routeCase) {
	t := e.T
	name := strings.Join(append([]string{route.Method, route.Path}, c.situations...), " ")
	var answers, complaints []string
	for role := range roles {
		e.arrange(c.situations, role)
		if strings.Contains(route.Path, "products/:id") && role != admin {
			draft := strings.Replace(route.Path, "products/:id", "products/"+e.ids["draft"], 1)
			if answer, _ := e.ask(route.Method, draft, c.input, role); !slices.Contains([]string{"login", "401", "403", "404"}, answer) {
				t.Errorf("%s reaches a draft as %s: %s", name, roles[role], answer)
			}
		}
		answer, reply := e.ask(route.Method, route.Path, c.input, role)
		answers = append(answers, answer)
		audited := e.Count("audit_entries") != e.audited
		if audited && answer != "ok" {
			t.Errorf("%s as %s was refused and changed something", name, roles[role])
		}
		e.changed = audited || (answer == "ok" && route.Method != http.MethodGet)
		if answer == "400" || answer == "409" {
			complaints = append(complaints, complaintIn(reply))
		}
		// Whoever has a decision URL is the request's approver.
		byToken := strings.HasPrefix(route.Path, "/decisions/")
		for word, knownTo := range secretWords {
			if strings.Contains(reply.Body, word) && !slices.Contains(knownTo, role) && !byToken {
				t.Errorf("%s shows %q to %s", name, word, roles[role])
			}
		}
	}
	if got := strings.Join(answers, " "); got != c.answers {
		slices.Sort(complaints)
		t.Errorf("%s answers [%s]; testdata/routes.txt says [%s] %s", name, got, c.answers, slices.Compact(complaints))
	}
}

var complaint = regexp.MustCompile(`(?:"message":"|role="alert"[^>]*>|field-error[^>]*>)\s*(?:<\w[^>]*>)*([^<]{1,160})`)

func complaintIn(reply pt.Reply) string {
	if found := complaint.FindStringSubmatch(reply.Body); found != nil {
		return found[1]
	}
	return ""
}

// ask answers "ok" only for a success.
func (e *estate) ask(method, path, input string, role int) (string, pt.Reply) {
	method = strings.Replace(method, echo.RouteNotFound, "PURGE", 1)
	path = e.fillPath(path)
	input = e.fillInput(input, role)
	if strings.HasPrefix(input, "?") {
		path += input
		input = ""
	}
	body := []byte(input)
	headers := []string{"Cookie", e.cookies[role], "Content-Type", "application/x-www-form-urlencoded"}
	field, file, isFile := strings.Cut(input, "<")
	switch {
	case strings.HasPrefix(path, "/api/") || path == "/metrics":
		headers = []string{"Authorization", "Bearer " + e.clients[role].Token}
		if isFile {
			body = []byte(e.files[file])
		}
	case isFile:
		body, headers[3] = e.upload(field, file)
	}
	reply := pt.Fetch(e.T, method, e.URL+path, body, headers...)
	switch {
	case strings.HasPrefix(reply.Header.Get("Location"), "/login?"):
		return "login", reply
	case reply.Status == 200 && strings.Contains(input, `"ids"`) && !strings.Contains(reply.Body, `"ok":true`):
		return "none", reply
	case slices.Contains([]int{200, 201, 204, 303}, reply.Status):
		return "ok", reply
	}
	return fmt.Sprint(reply.Status), reply
}

func (e *estate) upload(field, file string) (body []byte, contentType string) {
	var buffer bytes.Buffer
	form := multipart.NewWriter(&buffer)
	part, err := form.CreateFormFile(field, file)
	pt.Must(e.T, err)
	_, err = part.Write([]byte(e.files[file]))
	pt.Must(e.T, err)
	pt.Must(e.T, form.Close())
	return buffer.Bytes(), form.FormDataContentType()
}

var (
	parameter   = regexp.MustCompile(`([\w-]+)/(:\w+|\*)`)
	placeholder = regexp.MustCompile(`\$[\w-]+`)
)

// fillPath goes by the segment before each parameter.
func (e *estate) fillPath(path string) string {
	path = strings.Replace(strings.TrimSuffix(path, "/*"), "/:edit", "/delete", 1)
	return parameter.ReplaceAllStringFunc(path, func(match string) string {
		collection, _, _ := strings.Cut(match, "/")
		if id := e.ids[collection]; id != "" {
			return collection + "/" + url.PathEscape(id)
		}
		return collection + "/unknown"
	})
}

// fillInput prefers a value that is the role's own.
func (e *estate) fillInput(input string, role int) string {
	return placeholder.ReplaceAllStringFunc(input, func(match string) string {
		value, found := e.ids[roles[role]+"'s "+match[1:]]
		if !found {
			value = e.ids[match[1:]]
		}
		return value
	})
}
