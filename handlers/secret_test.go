package handlers_test

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// dump is every value of every table, River's too.
func dump(e *pt.Env) string {
	query := "SELECT name FROM sqlite_master WHERE type = 'table'"
	if e.App.Store.Postgres {
		query = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
	}
	var tables []string
	pt.Must(e.T, e.App.Store.Read(e.T.Context()).Raw(query).Scan(&tables).Error)
	var all strings.Builder
	for _, table := range tables {
		var rows []map[string]any
		pt.Must(e.T, e.App.Store.Read(e.T.Context()).Table(table).Find(&rows).Error)
		for _, row := range rows {
			for _, value := range row {
				if pointer, ok := value.(*any); ok {
					value = *pointer
				}
				fmt.Fprintf(&all, "%s %s\n", table, value)
			}
		}
	}
	return all.String()
}

func TestNoSecretIsStoredOrLoggedInTheClear(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, echoing := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use)
		// The worst receiver: it fails, and says back all that it was sent.
		echoing.Answer(func(h pt.Hook) (int, string) {
			return 400, fmt.Sprintf(`{"message": %q}`, h.Header.Get("Authorization")+h.Body[max(len(h.Body)-420, 0):])
		})
		axway, attach := e.ContactPoint(echoing, pt.J{"name": "Axway", "format": "axway", "url": echoing.URL + "?token=query-secret", "headers": pt.J{"Authorization": "Bearer header-secret"}})
		decider, _ := e.ContactPoint(echoing, pt.J{"name": "Decider", "format": "portico"})
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": echoing.URL, "token": "gateway-secret"})
		dev := e.Subscriber("dev", e.Product("maps", attach, pt.J{
			"auth": pt.J{"key-auth": pt.J{}, "basic-auth": pt.J{}, "oauth": pt.J{}, "jwt": pt.J{}}, "credential_policy": "issue_new", "send_credentials": true,
			"approval_mode": "webhook", "approval_contact_point_id": decider.ID(),
		}))
		credentials, browser := "/applications/"+dev.App+"/credentials", e.SignIn(dev.Email)
		client := dev.Create(credentials, pt.J{"type": "oauth"})
		dev.Create(credentials, pt.J{"type": "basic_auth", "basic_auth": pt.J{"username": "shop", "password": "basic-secret"}})
		accessToken := browser.Post("/oauth/token", url.Values{"grant_type": {"client_credentials"}, "client_id": {client.S("oauth.client_id")}, "client_secret": {client.S("oauth.client_secret")}}).S("access_token")
		secrets := []string{
			pt.Secret, pt.Password, pt.AdminToken, dev.Token, dev.APIKey, client.S("oauth.client_secret"), accessToken, "basic-secret", "header-secret", "gateway-secret", "query-secret",
			axway.S("secret")[6:], gateway.S("secret")[6:], dev.Create(dev.Sub+"/jwts", pt.J{"name": "ci"}).S("token"),
			dev.Do("PUT", dev.Credential+"/regenerate", pt.J{"grace_seconds": 60}).S("key-auth.key"),
			pt.IDOf(dev.Create("/teams/"+dev.Get("/teams").List()[0].ID()+"/members", pt.J{"email": "x@example.com"}).S("invitation_url")),
		}
		browser.Post("/forgot", url.Values{"email": {dev.Email}})
		e.Admin.Patch("/api_products/maps", pt.J{"gateway_id": gateway.ID()})
		e.Settle()
		var sent string
		for _, hook := range echoing.All() {
			sent += hook.Body
		}
		for _, mail := range box.Take() {
			sent += mail.Text
		}
		pt.Has(t, sent, "basic-secret")
		for _, pattern := range []string{`"key":"(ptk_\w+)","keyHeaderName`, `/decisions/(\w+)`, `/callbacks/(\w+)`, `/reset/(\w+)`} {
			secrets = append(secrets, pt.Find(t, sent, pattern))
			browser.Get("/reset/" + secrets[len(secrets)-1] + "?apikey=" + dev.APIKey)
		}
		e.Check("maps?apikey=" + dev.APIKey).Is(200)

		stored := dump(e)
		pt.Has(t, stored, "river_job", "delivery_id", "delivery_attempts", "[redacted]", "audit_entries credential.rotate")
		everything := stored + e.Log.String() + dev.Do("GET", credentials, nil).Body
		for _, path := range []string{"/audit?page_size=500", "/deliveries?page_size=500", "/gateways", "/subscriptions"} {
			everything += e.Admin.Do("GET", path, nil).Is(200).Body
		}
		for _, secret := range secrets {
			pt.Lacks(t, everything, secret, base64.RawStdEncoding.EncodeToString([]byte(secret)), fmt.Sprintf("%x", secret))
		}
	})
}
