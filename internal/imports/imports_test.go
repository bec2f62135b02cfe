package imports_test

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/models"
)

func TestMain(m *testing.M) { pt.Main(m) }

const header = "email,name,application,product,key,username,password,plan,expires_at\n"

func products(e *pt.Env) {
	e.Product("maps", pt.J{"name": "Street Maps", "auth": pt.J{"key-auth": pt.J{}, "basic-auth": pt.J{}}, "plans": []pt.J{{"id": "free"}, {"id": "gold", "name": "Gold Plan", "quota": 9}}})
	e.Product("tolls", pt.J{"visibility": "teams"})
}

func run(e *pt.Env, rows string) pt.J {
	e.T.Helper()
	started := e.Admin.Post("/imports", header+rows)
	if started.ID() == "" {
		return started
	}
	e.Settle()
	return e.Admin.Get("/imports/" + started.ID())
}

func opens(e *pt.Env, key string) []int {
	return []int{e.Gate("maps", key).Status, e.Gate("tolls", key).Status}
}

func TestOldKeysWorkAndASecondRunChangesNothing(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, receiver := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use)
		products(e)
		dev := e.Developer("dev")
		own := dev.Application("Own")
		_, attach := e.ContactPoint(receiver, nil)
		e.Admin.Patch("/api_products/maps", attach)
		const rows = `new@example.com,Zoë Sample,Shop,street maps,000123,,,gold plan,2030-03-16
new@example.com,,Shop,tolls,000123,,,,
split@example.com,,Shop,maps,for-maps,,,,
split@example.com,,Shop,tolls,for-tolls,,,,
DEV@example.com,,Own,maps,,shop,"a, b",,
dev@example.com,,Keyless,maps,,,,,
`
		pt.Equal(t, "before", opens(e, "000123"), []int{401, 401})
		before := e.Count("audit_entries")
		dry := e.Admin.Post("/imports?dry_run=true", header+rows)
		pt.Equal(t, "a dry run", e.Count("audit_entries")+e.Count("imports"), before)
		done := run(e, rows)
		const counts = "map[accounts:2 applications:3 credentials:4 grants:2 subscriptions:6]"
		pt.Equal(t, "result", []string{dry.S("planned"), done.S("made"), done.S("status")}, []string{counts, counts, "done"})

		pt.Has(t, e.Gate("maps", "000123").Limits(), "9 8")
		for key, want := range map[string][]int{"000123": {200, 200}, "123": {401, 401}, "for-maps": {200, 403}, "for-tolls": {403, 200}} {
			pt.Equal(t, key, opens(e, key), want)
		}
		pt.Equal(t, "the existing application", e.Check("maps", "Authorization", "Basic c2hvcDphLCBi").Is(200).Header.Get("X-Portico-Application-Id"), own)
		pt.Equal(t, "name", e.Admin.Get("/developers?search=new@").Pluck("name"), []string{"Zoë Sample"})
		pt.Equal(t, "told, and left over", e.Count("deliveries")+e.Count("import_batches"), 0)

		before = e.Count("audit_entries")
		pt.Equal(t, "again", run(e, rows).S("status")+fmt.Sprint(e.Count("audit_entries")), "done"+fmt.Sprint(before))
		e.Visitor().Post("/forgot", url.Values{"email": {"new@example.com"}})
		e.Settle()
		pt.Has(t, box.Take()[0].Text, "/reset/")
		e.Advance(3 * 24 * time.Hour)
		pt.Equal(t, "expired", opens(e, "000123"), []int{403, 200})
	})
}

func TestTheSameFileGivesBackNothingThatWasTakenAway(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		var rows string
		for _, name := range []string{"suspended", "cancelled", "deleted"} {
			rows += fmt.Sprintf("%s@example.com,,%[1]s,maps,key-%[1]s,,,,\n", name)
		}
		run(e, rows)
		sub := func(name string) pt.J { return e.Admin.Get("/subscriptions?search=" + name).List()[0] }
		e.Admin.Post("/subscriptions/"+sub("suspended").ID()+"/suspend", nil)
		e.Admin.Delete("/subscriptions/" + sub("cancelled").ID())
		credentials := "/applications/" + sub("deleted").S("application_id") + "/credentials"
		e.Admin.Delete(credentials + "/" + e.Admin.Get(credentials).List()[0].ID())

		pt.Has(t, run(e, rows).S("warnings"), "status is suspended", "status is cancelled", "not brought back")
		pt.Equal(t, "checks", []int{e.Gate("maps", "key-suspended").Status, e.Gate("maps", "key-cancelled").Status, e.Gate("maps", "key-deleted").Status}, []int{403, 403, 401})
	})
}

func many(count int) string {
	var rows strings.Builder
	for i := range count {
		fmt.Fprintf(&rows, "user%d@example.com,,App,maps,key-%d,,,,\n", i/2, i)
	}
	return rows.String()
}

func TestOneBadRowStopsAllAndEachIsNamed(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		e := pt.New(t, db, pt.NewMailbox(t, pt.MailServer{}).Use)
		products(e)
		e.Product("draft", pt.J{"status": "draft"})
		dev := e.Subscriber("dev", "maps")
		e.Visitor().Post("/signup", url.Values{"email": {"claimed@example.com"}, "password": {pt.Password}})
		bad := [][2]string{
			{"a@example.com,,A,nothing,,,,,", "not the id"}, {"a@example.com,,A,draft,,,,,", "must be published"},
			{"a@example.com,,B,maps,,,,silver,", "free, gold"}, {"a@example.com,,C,maps,,,,,2029-01-01", "in the past"},
			{"a@example.com,,D,maps," + dev.APIKey + ",,,,", "another application"}, {"a@example.com,,E,maps,key-0,,,,", "another application"},
			{"a@example.com,,F,tolls,,user,secret,,", "does not accept basic-auth"}, {"user0@example.com,,App,maps,,,,gold,", "Line 2 has the same"},
			{"claimed@example.com,,A,maps,,,,,", "without verifying"}, {"a@example.com,,G,maps,1.2E+19,,,,", "scientific"},
		}
		file := header + many(300)
		for _, row := range bad {
			file += row[0] + "\n"
		}
		lines := strings.Split(e.Admin.Do("POST", "/imports", file).Is(400, "10 bad rows").S("message"), "\n")[1:]
		for i, row := range bad {
			pt.Has(t, lines[i], fmt.Sprintf("Line %d: ", 302+i), row[1])
		}
		page := e.SignIn(pt.AdminEmail).Upload("/provider/imports", "file", []byte(file)).Answers(400, "10 bad rows", "Line 311")
		pt.Lacks(t, page.Body+strings.Join(lines, ""), dev.APIKey)
		pt.Equal(t, "made", e.Count("imports")+e.Count("accounts WHERE email LIKE 'user%'"), 0)
	})
}

func TestThePagePreviewsAndChecksAgain(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		admin := e.SignIn(pt.AdminEmail)
		preview := admin.Upload("/provider/imports", "file", []byte(header+"a@example.com,,A,maps,a-long-old-key,,,,")).Says("will make 1 account")
		pt.Lacks(t, preview.Body, "a-long-old-key")
		e.Settle()
		e.Gate("maps", "a-long-old-key").Is(401)
		e.Admin.Patch("/api_products/maps", pt.J{"status": "draft"})
		preview.Submit("/start").Answers(400, "Line 2", "must be published")
		e.Admin.Patch("/api_products/maps", pt.J{"status": "published"})
		preview.Submit("/start").Says("Import of 1 row")
		e.Settle()
		preview.Submit("/start").Says("It made 1 account")
		e.Gate("maps", "a-long-old-key").Is(200)
	})
}

func TestAnImportWhoseCommandStopsIsFinishedAndLetsOthersDecideMeanwhile(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		pipeline := pt.NewReceiver(t)
		e.Product("pushed", pt.J{"gateway_id": e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL}).ID()})
		actor := models.SystemActor("portico import")
		checked, err := e.App.Imports.Check(t.Context(), actor, []byte(header+many(600)+"a@example.com,,A,tolls,late,,,,\nb@example.com,,B,pushed,to-push,,,,"))
		pt.Must(t, err)
		ctx, stop := context.WithCancel(t.Context())
		record, _ := e.App.Imports.Run(ctx, actor, checked, func(models.Import) { stop() })
		pt.Equal(t, "stopped", record.Status, models.ImportRunning)
		e.Admin.Do("POST", "/imports", header+"c@example.com,,C,maps,,,,,").Is(409, "under way")
		e.Admin.Patch("/api_products/tolls", pt.J{"status": "retired"})

		e.Advance(time.Minute)
		e.Settle()
		done := e.Admin.Get("/imports/" + record.ID)
		pt.Has(t, done.S("status")+done.S("made")+done.S("warnings"), "done", "credentials:601", "line:602", "during the import")
		e.Gate("maps", "key-599").Is(200)
		pt.Has(t, pipeline.Take(1)[0].Body, "to-push")
	})
}
