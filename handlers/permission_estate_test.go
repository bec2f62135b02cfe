package handlers_test

import (
	"maps"
	"slices"
	"testing"

	pt "portico/internal/portaltest"
)

// secretWords are in the names of the estate's records, with the roles that may read them.
var secretWords = map[string][]int{
	"private-request": {approver, provider, owner, admin},
	"private-note":    {approver, provider, admin},
	"private-key":     {provider, owner, admin},
	"private-token":   {owner, admin},
	"private-member":  {provider, owner, admin},
	"private-setup":   {admin},
	"private-draft":   {admin},
}

// estate is one of every kind of record. The owner has a subscription to the provider's product,
// and has asked for a change, which waits at the approver's step.
type estate struct {
	*pt.Env
	clients [len(roles)]*pt.Client
	cookies [len(roles)]string
	// ids fill a path's parameters, by the segment before them, and an input's $names.
	ids   map[string]string
	files map[string]string
	box   *pt.Mailbox

	// The rest is for arrange.
	start        pt.Checkpoint
	startIDs     map[string]string
	startCookies [len(roles)]string
	situations   []string
	changed      bool
	audited      int
	// role is who asks next. A personal situation is for that role alone.
	role     int
	personal bool
}

const flowImage = `<svg xmlns="http://www.w3.org/2000/svg"/>`

func newEstate(t *testing.T, db pt.Database) *estate {
	box := pt.NewMailbox(t, pt.MailServer{})
	e := &estate{Env: pt.NewWithoutWorker(t, db, box.Use), box: box, changed: true}
	e.files = map[string]string{
		"shapes.yaml": pt.Read(t, "../internal/reference/openapi/testdata/shapes.yaml"),
		"empty.yaml":  "openapi: 3.0.0\ninfo: {title: Empty, version: '2'}\npaths: {}",
		"flow.svg":    flowImage,
		"keys.csv":    "email,application,product,key\nold@example.com,Old,maps,0042-an-old-key-to-import",
	}
	e.ids = map[string]string{
		"recipes": "nginx", "revisions": "1", "guides": "start", "images": "flow.svg", "groups": "first", "models": "Box",
		"labels": "developer_application", "mail": "subscription_expired", "mail_templates": "subscription_expired", "questions": "why",
		"portals": "default", "plans": "spare", "operations": "createShape", "static": "portico.css", "password": pt.Password,
	}
	e.addPeople()
	e.addSetup()
	e.addProduct()
	e.addSubscription()
	e.startIDs = e.ids
	e.startCookies = e.cookies
	e.start = e.Checkpoint()
	return e
}

// name gives one id to the segments that pages and the API have for its kind.
func (e *estate) name(id string, segments ...string) {
	for _, segment := range segments {
		e.ids[segment] = id
	}
}

func (e *estate) addPeople() {
	e.clients = [...]*pt.Client{
		anonymous: {},
		other:     e.Developer("other"),
		outsider:  e.Account("outsider", "provider"),
		approver:  e.Account("approver", "provider"),
		provider:  e.Account("provider", "provider"),
		owner:     e.Developer("owner"),
		admin:     e.Admin,
	}
	for role := other; role <= admin; role++ {
		client := e.clients[role]
		e.cookies[role] = e.SignIn(client.Email).Cookies()
		e.ids[roles[role]+"'s own-application"] = client.Application("Own")
	}
	e.name(e.clients[owner].Get("/me/sign_ins").List()[0].ID(), "sign_ins", "sign-ins")
	e.name(e.clients[owner].Create("/tokens", pt.J{"name": "private-token"}).ID(), "tokens")
	e.name(e.clients[owner].Create("/teams", pt.J{"name": "Shop"}).ID(), "teams")
	e.name(e.clients[approver].Create("/teams", pt.J{"name": "Security"}).ID(), "step-team")
	e.name(e.clients[provider].Create("/teams", pt.J{"name": "Maps"}).ID(), "product-team")
	member := e.Admin.Create("/developers", pt.J{"email": "private-member@example.com"})
	e.name(member.ID(), "members", "developers")
	e.clients[owner].Create("/teams/"+e.ids["teams"]+"/members", pt.J{"email": member.S("email")})
}

// addSetup makes what only admins manage.
func (e *estate) addSetup() {
	receiver := pt.NewReceiver(e.T)
	receiver.Answer(func(hook pt.Hook) (int, string) {
		switch hook.URI {
		case "/.well-known/openid-configuration":
			return 200, `{"issuer": "` + receiver.URL + `", "jwks_uri": "` + receiver.URL + `/keys", "token_endpoint": "` + receiver.URL +
				`/token", "registration_endpoint": "` + receiver.URL + `/register"}`
		case "/register":
			return 201, `{"client_id": "registered", "client_secret": "a sample secret"}`
		case "/token":
			return 200, `{"access_token": "sample", "token_type": "Bearer"}`
		}
		return 200, e.files["shapes.yaml"]
	})
	e.name(receiver.URL, "url")
	point, _ := e.ContactPoint(receiver, pt.J{"name": "private-setup"})
	e.name(point.ID(), "contact_points", "contact-points", "notifications")
	e.name(e.Admin.Create("/gateways", pt.J{"name": "private-setup", "type": "pipeline", "url": receiver.URL}).ID(), "gateways")
	e.name(e.Admin.Create("/dcr_providers", pt.J{"name": "Sample ID", "issuer": receiver.URL, "audience": "apis"}).ID(), "dcr_providers", "oauth-servers")
	e.name(e.Product("private-draft", pt.J{"status": "draft"}), "draft")
}

func (e *estate) addProduct() {
	e.Product("maps", pt.J{
		"team_id": e.ids["product-team"], "auth": pt.J{"key-auth": pt.J{}, "jwt": pt.J{}}, "credential_policy": "reuse", "term_days": 30,
		"server_urls": []string{e.ids["url"]}, "plans": []pt.J{{"id": "a"}, {"id": "b"}, {"id": "spare"}},
		"request_fields": []pt.J{{"id": "why"}}, "approval_steps": []pt.J{{"name": "Security", "team_id": e.ids["step-team"]}},
	})
	e.name("maps", "api_products", "products", "gate", "demo")
	e.Admin.Do("PUT", "/api_products/maps/openapi", e.files["shapes.yaml"]).Is(200)
	for _, shelf := range []string{"/api_products/maps", "/portals/default"} {
		e.Admin.Create(shelf+"/guides", pt.J{"title": "Start"})
		e.Admin.Do("PUT", shelf+"/images/flow.svg", flowImage).Is(200)
	}
	e.name(pt.IDOf(e.SignIn(pt.AdminEmail).Upload("/provider/imports", "file", []byte(e.files["keys.csv"])).Says().Path), "imports")
}

func (e *estate) addSubscription() {
	dev := e.clients[owner]
	app := dev.Create("/applications", pt.J{"name": "private-request", "team_id": e.ids["teams"]}).ID()
	e.name(app, "applications")
	e.name(dev.Create("/applications", pt.J{"name": "Idle", "team_id": e.ids["teams"]}).ID(), "idle-application")
	e.name(pt.IDOf(dev.Subscribe(app, "maps", pt.J{"use_case": "private-request", "answers": pt.J{"why": "private-request"}})), "subscriptions")
	e.name(dev.Get("/applications/" + app + "/credentials").List()[0].ID(), "credentials")
	key, _ := dev.Key(app)
	e.name(key, "key")
	e.name(dev.Create(e.subscription()+"/jwts", pt.J{"name": "private-key"}).S("name"), "jwts")
	e.name(dev.Patch(e.subscription(), pt.J{"plan_id": "b"}).S("approval_id"), "approvals")
	dev.Create(e.subscription()+"/messages", pt.J{"text": "private-request"})
	e.Admin.Create("/approvals/"+e.ids["approvals"]+"/messages", pt.J{"text": "private-note", "internal": true})
	e.name(e.Admin.Get("/deliveries?direction=asc&api_product_id=maps&event=subscription_approval_created").List()[0].ID(), "deliveries")
	e.Exec("UPDATE deliveries SET status = 'failed'")
}

func (e *estate) subscription() string { return "/subscriptions/" + e.ids["subscriptions"] }

func (e *estate) changeProduct(fields pt.J) { e.Admin.Patch("/api_products/maps", fields) }

// arrange gives the estate as it was built, then brought into the situations.
func (e *estate) arrange(names []string, role int) {
	e.role = role
	if !e.changed && !e.personal && slices.Equal(names, e.situations) {
		return
	}
	pt.Must(e.T, e.start.Restore())
	e.ids = maps.Clone(e.startIDs)
	e.cookies = e.startCookies
	e.personal = false
	for _, name := range names {
		if situations[name] == nil {
			e.T.Fatalf("testdata/routes.txt names the situation %s, which there is not", name)
		}
		situations[name](e)
	}
	e.situations = names
	e.changed = false
	e.audited = e.Count("audit_entries")
}
