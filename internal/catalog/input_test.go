package catalog_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"portico/internal/catalog"
	pt "portico/internal/portaltest"
	"portico/models"
)

// The test finds the fields itself, so that a new one cannot be left out of saving, of the audit log or of the admins' rights.
func TestEveryFieldOfAProductIsSavedAndAuditedOnce(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		provider := e.Account("provider", "provider")
		team := provider.Create("/teams", pt.J{"name": "Maps"}).ID()
		receiver := pt.NewReceiver(t)
		point, attach := e.ContactPoint(receiver, nil)
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": receiver.URL})
		others := pt.J{
			"name": "Other", "slug": "other", "version": "2", "desc": "Other", "type": "external", "status": "published", "visibility": "teams",
			"labels": pt.J{"a": "b"}, "tags": []string{"b", "a"}, "server_urls": []string{"https://example.com"}, "openapi_url": receiver.URL + "/?token=hush",
			"request_fields": []pt.J{{"id": "why", "type": "choice", "choices": []string{"a"}}, {"id": "how"}}, "terms": "Be kind.",
			"approval_steps": []pt.J{{"name": "First", "team_id": team}}, "remind_after_days": 3, "mail_breaking_changes": false,
			"deprecated_at": "2031-01-01T12:00:00+02:00", "sunset_at": "2032-01-01", "successor_id": provider.Create("/api_products", pt.J{"name": "Next"}).ID(),
			"subscription_auto_approval": true, "approval_mode": "auto", "approval_contact_point_id": point.ID(), "can_view_unsubscribed": false,
			"auth": pt.J{"jwt": pt.J{}}, "plans": []pt.J{{"id": "a", "quota": 5}}, "term_days": 30, "credential_policy": "reuse", "send_credentials": true,
			"allow_application_creation": false, "notifications": attach["notifications"], "team_id": team, "granted_team_ids": []string{team},
			"provider_application_id": provider.Application("Backend"), "gateway_id": gateway.ID(), "gateway_target": "maps",
		}
		for name, field := range models.TaggedFields(reflect.TypeFor[catalog.Input](), "json") {
			if name == "id" {
				continue
			}
			if others[name] == nil {
				t.Fatalf("this test has no other value for %s", name)
			}
			before := provider.Create("/api_products", pt.J{"name": name})
			path := "/api_products/" + before.ID()
			change := pt.J{name: others[name]}
			author := provider
			if strings.Contains(field.Tag.Get("doc"), "Admins only") {
				provider.Do("PATCH", path, change).Is(403, "Only an admin can set "+name)
				author = e.Admin
			}
			author.Patch(path, change)
			author.Patch(path, change)
			if stored := e.Admin.Get(path).S(name); stored == before.S(name) {
				t.Errorf("%s is still %s", name, stored)
			}
			entries := e.Admin.Get("/audit?subject_id=" + before.ID()).List()
			pt.Equal(t, "entries after the same change twice to "+name, len(entries), 2)
			pt.Has(t, fmt.Sprint(entries[0]["changes"]), "field:"+name+" ")
			pt.Lacks(t, fmt.Sprint(entries), "hush")
		}
	})
}
