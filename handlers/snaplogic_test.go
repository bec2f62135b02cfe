package handlers_test

import (
	"encoding/base64"
	"fmt"
	"maps"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestSnapLogicRoutes(t *testing.T) {
	const base = "/1/rest/public/api_subscription"
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, twin := e.Developer("dev"), e.Developer("twin")
		app := dev.Application("my-app")
		e.Product("maps", pt.J{"term_days": 30, "auth": pt.J{"key-auth": pt.J{}, "jwt": pt.J{}}})
		sub := "/subscriptions/" + dev.Request(app, "maps").ID()
		post := func(who *pt.Client, verb string, more pt.J) pt.Reply {
			body := pt.J{"user_id": "DEV@example.com", "org_name": "Main Portal", "application_name": "my-app", "application_owner": dev.Email, "service_slug": "maps", "version_name": "1.0"}
			maps.Copy(body, more)
			return who.Do("POST", base+"/"+verb, body)
		}
		says := func(reply pt.Reply, status int, message string) pt.Reply {
			t.Helper()
			pt.Equal(t, "answer", []string{reply.Is(status).S("http_status_code"), reply.S("response_map.message")}, []string{fmt.Sprint(status), message})
			return reply
		}
		basic := func(password string) *pt.Client {
			return e.Admin.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(pt.AdminEmail+":"+password)))
		}
		const notFound = "Unable to find a subscription associated with the application and asset"

		says(post(basic("wrong"), "approve", nil), 401, "Unauthorized")
		says(post(e.Admin, "approve", pt.J{"version_name": ""}), 400, "version_name is required.")
		for _, field := range []string{"user_id", "org_name", "application_name", "application_owner", "service_slug", "version_name"} {
			says(post(e.Admin, "approve", pt.J{field: "other"}), 404, notFound)
		}
		says(post(twin, "revoke", nil), 404, notFound)
		post(dev, "approve", nil).Is(403, "approver")
		pt.Equal(t, "status", says(post(basic(pt.Password), "approve", pt.J{"org_name": "default"}), 200, "Subscription status updated to approved").S("response_map.status"), "ok")
		post(e.Admin, "approve", nil).Is(409, "subscribed")

		e.Advance(time.Hour)
		keyEnd := e.Now().Add(48 * time.Hour)
		dev.Create("/applications/"+app+"/credentials", pt.J{"expires_at": keyEnd})
		post(dev, "renew", nil).Is(403)
		renewed := says(post(e.Admin, "renew", nil), 200, "Subscription renewed successfully")
		pt.Equal(t, "moments", []any{renewed.S("response_map.subscription_expires_in"), renewed.S("response_map.token_expires_in"), renewed.Time("response_map.renewed_at")},
			[]any{fmt.Sprint(e.Now().AddDate(0, 0, 30).UnixMilli()), fmt.Sprint(keyEnd.UnixMilli()), e.Now()})

		token := dev.Create(sub+"/jwts", pt.J{"name": "ci"}).S("token")
		post(dev, "revoke", pt.J{"jwt_name": "other"}).Is(404)
		says(post(dev, "revoke", pt.J{"jwt_name": "ci"}), 200, "JWT token 'ci' has been revoked")
		e.Check("maps", "Authorization", "Bearer "+token).Is(401)
		says(post(dev, "revoke", nil), 200, "Subscription status updated to revoked")
		says(post(e.Admin, "approve", nil), 403, "Cannot approve a revoked subscription.")
		dev.Subscribe(app, "maps")
		e.Advance(31 * 24 * time.Hour)
		says(post(e.Admin, "renew", nil), 403, "Cannot renew an expired subscription.")

		dev.Subscribe(app, e.Product("tiles"))
		twin.Subscribe(twin.Application("my-app"), "maps")
		remove := func(who *pt.Client, query string) pt.Reply {
			return who.Do("DELETE", base+"?org_name=default&"+query, nil)
		}
		for _, query := range []string{"", "service_slug=maps", "application_name=my-app&version_name=1.0"} {
			says(remove(e.Admin, query), 400, "Either application_name or both service_slug and version_name are required.")
		}
		remove(e.Admin, "application_name=my-app").Is(409, "several teams")
		pt.Equal(t, "count", says(remove(dev, "application_name=my-app"), 200, "Successfully deleted 2 subscription(s) for application my-app").S("response_map.deleted_count"), "2")
		says(remove(dev, "service_slug=maps&version_name=1.0"), 404, notFound)
		remove(e.Admin, "service_slug=maps&version_name=1.0").Is(200, `"deleted_count":1`)

		for range 10 {
			post(basic("wrong"), "approve", nil).Is(401)
		}
		post(basic(pt.Password), "approve", nil).Is(429)
	})
}
