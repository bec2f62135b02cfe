package handlers_test

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"portico/internal/imports"
	pt "portico/internal/portaltest"
	"portico/models"
)

// roles are the columns of testdata/routes.txt. The outsider is a provider of other products.
var roles = []string{"anonymous", "other", "outsider", "owner", "admin"}

// expectations reads blocks of routes under the answers that the roles get:
// "ok" (not refused), "login" (sent to sign in) or a status.
func expectations(t *testing.T) map[string]string {
	expected, block := map[string]string{}, ""
	for line := range strings.Lines(pt.Read(t, "testdata/routes.txt")) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "[") {
			block = pt.Find(t, line, `\[(.*?)\]`)
		} else if line != "" && line[0] != '#' {
			methods, path, _ := strings.Cut(line, " ")
			for method := range strings.SplitSeq(methods, ",") {
				expected[method+" "+path] = block
			}
		}
	}
	return expected
}

// estate is what the owner has. Everything in it has "private" in its name.
type estate struct {
	*pt.Env
	owner  *pt.Client
	serial int
	// ids fill a path's parameters, by the segment before them.
	ids map[string]string
}

func (e *estate) rebuild() {
	e.serial++
	name := fmt.Sprint("private-", e.serial)
	point, _ := e.ContactPoint(pt.NewReceiver(e.T), pt.J{"name": name})
	product := e.Product(fmt.Sprint("public-", e.serial), pt.J{"auth": pt.J{"key-auth": pt.J{}, "jwt": pt.J{}}, "plans": []pt.J{{"id": "a"}, {"id": "b"}}, "credential_policy": "reuse"})
	e.Admin.Do("PUT", "/api_products/"+product+"/openapi", pt.Read(e.T, "../internal/reference/openapi/testdata/shapes.yaml")).Is(200)
	for _, owner := range []string{"/api_products/" + product, "/portals/default"} {
		// The portal keeps these from one estate to the next, unless a route has deleted them.
		e.Admin.Do("POST", owner+"/guides", pt.J{"title": "Start"})
		e.Admin.Do("PUT", owner+"/images/flow.svg", "<svg/>").Is(200)
	}
	team := e.owner.Create("/teams", pt.J{"name": fmt.Sprint("team-", e.serial)}).ID()
	member := e.Admin.Create("/developers", pt.J{"email": name + "@example.com"})
	e.owner.Create("/teams/"+team+"/members", pt.J{"email": member.S("email")})
	app := e.owner.Create("/applications", pt.J{"name": name, "team_id": team}).ID()
	sub := e.owner.Subscribe(app, product, pt.J{"use_case": name})
	e.SignIn(e.owner.Email)
	signIn := e.owner.Get("/me/sign_ins?order_by=created_at").List()[0].ID()
	server := e.Admin.Create("/dcr_providers", pt.J{"name": fmt.Sprint("server-", e.serial), "issuer": point.S("url"), "audience": "apis"}).ID()
	admin, err := e.App.Accounts.ByToken(e.T.Context(), pt.AdminToken, "")
	pt.Must(e.T, err)
	staged, err := e.App.Imports.Stage(e.T.Context(), admin, imports.Checked{Import: models.Import{Status: models.ImportDone}})
	pt.Must(e.T, err)
	e.ids = map[string]string{
		"recipes": "nginx", "revisions": "1",
		"guides": "start", "images": "flow.svg", "groups": "first", "models": "Box",
		"imports":       staged.ID,
		"dcr_providers": server, "oauth-servers": server, "labels": "developer_application",
		"sign_ins": signIn, "sign-ins": signIn,
		"api_products": product, "products": product, "gate": product, "demo": product, "applications": app, "subscriptions": pt.IDOf(sub), "teams": team,
		"credentials": e.owner.Get("/applications/" + app + "/credentials").List()[0].ID(), "jwts": e.owner.Create(sub+"/jwts", pt.J{"name": name}).S("name"),
		"approvals": e.owner.Patch(sub, pt.J{"plan_id": "b"}).S("approval_id"), "tokens": e.owner.Create("/tokens", pt.J{"name": name}).ID(),
		"members": member.ID(), "developers": member.ID(), "contact_points": point.ID(), "contact-points": point.ID(), "notifications": point.ID(),
		"gateways":   e.Admin.Create("/gateways", pt.J{"name": name, "type": "pipeline", "url": point.S("url")}).ID(),
		"deliveries": e.Admin.Get("/deliveries").List()[0].ID(), "mail": "subscription_expired", "mail_templates": "subscription_expired",
		"portals": "default", "plans": "a", "operations": "createShape", "static": "portico.css",
	}
}

var parameter = regexp.MustCompile(`([\w-]+)/(:\w+|\*)`)

func (e *estate) fill(path string) string {
	return parameter.ReplaceAllStringFunc(strings.TrimSuffix(path, "/*"), func(match string) string {
		collection, _, _ := strings.Cut(match, "/")
		if id := e.ids[collection]; id != "" {
			return collection + "/" + id
		}
		return collection + "/unknown"
	})
}

// body is valid wherever a use case would look at its input before the caller's rights.
const body = `{"name": "Renamed", "role": "member", "signup": "open", "ids": ["x"], "application_id": "APP", "applications": ["APP"], "api_products": ["PRODUCT"], "ok": true}`

func TestEveryRouteHasAStatedAnswerForEveryRole(t *testing.T) {
	pt.Each(t, func(t *testing.T, env *pt.Env) {
		e := &estate{Env: env, owner: env.Developer("owner")}
		clients := []*pt.Client{{}, e.Developer("other"), e.Account("outsider", "provider"), e.owner, e.Admin}
		cookies := make([]string, len(clients))
		signIn := func() {
			for i, client := range clients[1:] {
				cookies[i+1] = e.SignIn(client.Email).Cookies()
			}
		}
		signIn()
		draft := e.Product("private-draft", pt.J{"status": "draft"})
		e.rebuild()
		ask := func(method, path string, role int) (string, pt.Reply) {
			form := url.Values{"name": {"Renamed"}, "role": {"member"}}
			if strings.HasSuffix(path, "/jwts/delete") {
				form.Set("name", e.ids["jwts"])
			}
			reply := pt.Fetch(t, method, e.URL+path+"?ref=%23/components/schemas/Box", []byte(form.Encode()),
				"Cookie", cookies[role], "Content-Type", "application/x-www-form-urlencoded")
			if strings.HasPrefix(path, "/api/") || path == "/metrics" {
				reply = pt.Fetch(t, method, e.URL+path, []byte(strings.NewReplacer("APP", e.ids["applications"], "PRODUCT", e.ids["products"]).Replace(body)), "Authorization", "Bearer "+clients[role].Token)
			}
			switch {
			case strings.HasPrefix(reply.Header.Get("Location"), "/login?"):
				return "login", reply
			case slices.Contains([]int{200, 201, 204, 303, 400, 409}, reply.Status):
				return "ok", reply
			}
			return fmt.Sprint(reply.Status), reply
		}

		expected, routes := expectations(t), e.Router.Routes()
		slices.SortFunc(routes, func(a, b *echo.Route) int { return strings.Compare(a.Path+a.Method, b.Path+b.Method) })
		for _, route := range routes {
			key, method := route.Method+" "+route.Path, strings.Replace(route.Method, echo.RouteNotFound, "PURGE", 1)
			if _, anyMethod := expected["* "+route.Path]; anyMethod {
				key = "* " + route.Path
			}
			if method == http.MethodConnect {
				continue
			}
			var answers []string
			for role, name := range roles {
				before := e.Count("audit_entries")
				answer, reply := ask(method, e.fill(route.Path), role)
				answers = append(answers, answer)
				changed := e.Count("audit_entries") != before
				if changed && answer != "ok" {
					t.Errorf("%s as %s was refused and changed something", key, name)
				}
				if name != "owner" && name != "admin" {
					pt.Lacks(t, reply.Body, "private-")
				}
				if strings.Contains(route.Path, "products/:id") && name != "admin" {
					if answer, _ := ask(method, strings.Replace(e.fill(route.Path), e.ids["products"], draft, 1), role); answer == "ok" {
						t.Errorf("%s reaches a draft as %s", key, name)
					}
				}
				if changed && !strings.HasSuffix(route.Path, "/me") && route.Path != "/account" {
					e.rebuild()
				}
			}
			if got := strings.Join(answers, " "); got != expected[key] {
				t.Errorf("%s answers [%s]; testdata/routes.txt says [%s]", key, got, expected[key])
			}
			if route.Path == "/logout" || key == "DELETE /api/me/sign_ins" {
				signIn()
				e.rebuild()
			}
		}
		for key := range expected {
			if !slices.ContainsFunc(routes, func(r *echo.Route) bool { return key == r.Method+" "+r.Path || key == "* "+r.Path }) {
				t.Errorf("testdata/routes.txt has %s, which the router has not", key)
			}
		}
	})
}
