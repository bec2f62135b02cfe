package guides_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"portico/internal/guides"
	pt "portico/internal/portaltest"
	"portico/models"
)

func TestMain(m *testing.M) { pt.Main(m) }

const picture = `<svg xmlns="http://www.w3.org/2000/svg"/>`

func TestGuidesKeepTheirOrderAndRefuseBadInput(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		for _, owner := range []string{"/api_products/" + e.Product("maps"), "/portals/default"} {
			path := owner + "/guides"
			order := func(want string) {
				t.Helper()
				list := e.Admin.Get(path)
				pt.Equal(t, "order", fmt.Sprint(list.Pluck("slug"), list.Pluck("position")), want)
			}
			for _, title := range []string{"One", "Two", "Thrée!"} {
				e.Admin.Create(path, pt.J{"title": title, "body": "Text"})
			}
			e.Admin.Create(path, pt.J{"title": "Zero", "position": 1})
			order("[zero one two three] [1 2 3 4]")
			e.Admin.Patch(path+"/zero", pt.J{"position": 99, "slug": "last"})
			e.Admin.Delete(path + "/two")
			order("[one three last] [1 2 3]")
			e.Admin.Do("PATCH", path+"/last", pt.J{"slug": "one", "position": 1}).Is(409, "slug")
			for cause, body := range map[string]pt.J{
				"title is required": {"title": " "}, "such as a-md": {"slug": "a.md"}, "65536": {"body": strings.Repeat("x", 65537)}, "position": {"position": 0},
			} {
				e.Admin.Do("PATCH", path+"/one", body).Is(400, cause)
			}
			order("[one three last] [1 2 3]")
			e.Admin.Do("PUT", owner+"/images/a.png", "<html>").Is(400, "not a PNG")
			e.Admin.Do("PUT", owner+"/images/a%22.svg", picture).Is(400, "name")
			e.Admin.Do("PUT", owner+"/images/a.svg", picture+strings.Repeat(" ", 2<<20)).Is(413, "2 MiB")
		}
		pt.Equal(t, "audited", e.Count("audit_entries WHERE action LIKE 'guide.%' AND product_id = 'maps'"), 6)
		e.Admin.Delete("/api_products/maps")
		pt.Equal(t, "the portal's stay", e.Count("guides"), 3)
	})
}

func TestGuidesAreAsVisibleAsTheirProductEverywhere(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		insider := e.Developer("insider")
		products := map[string]pt.J{
			"open": {}, "members": {"visibility": "logged_in"}, "draft": {"status": "draft"}, "closed": {"can_view_unsubscribed": false},
			"granted": {"visibility": "teams", "granted_team_ids": insider.Get("/teams").Pluck("id")},
		}
		for id, fields := range products {
			path := "/api_products/" + e.Product(id, fields)
			e.Admin.Create(path+"/guides", pt.J{"title": "Start", "body": "Walrus handling"})
			e.Admin.Do("PUT", path+"/images/a.svg", picture).Is(200)
			e.Admin.Do("PUT", path+"/openapi", "openapi: 3.0.0\npaths: {/a: {get: {operationId: a}}}\ncomponents: {schemas: {A: {}}}").Is(200)
		}
		insider.Subscribe(insider.Application("app"), "closed")
		for readable, who := range map[string]*pt.Visitor{
			"open": e.Visitor(), "members open": e.SignIn(e.Developer("outsider").Email), "closed granted members open": e.SignIn(insider.Email),
		} {
			for id := range products {
				base, may := "/products/"+id, strings.Contains(readable, id)
				for _, path := range []string{"/guides/start", "/guides/start.md", "/guides/images/a.svg", "/search?search=walrus", "/operations/a.md", "/groups/operations.md", "/models/A.md"} {
					pt.Equal(t, readable+" reads "+id+path, who.Get(base+path).Status == 200, may)
				}
				for list, link := range map[string]string{
					"/?search=handling+walrus": "/guides/start", "/llms.txt": "/guides/start.md", base: "/guides/start", base + ".md": "/operations/a.md",
					"/sitemap.xml": "/operations/a", "/.well-known/api-catalog": "/openapi",
				} {
					body := who.Get(list).Body
					pt.Equal(t, readable+" finds "+id+" in "+list, strings.Contains(body, base+link), may)
					pt.Equal(t, readable+" learns of "+id+" in "+list, strings.Contains(body, base) && !may && id != "closed", false)
				}
			}
		}
		e.Developer("other").Do("GET", "/api_products/closed/guides/start", nil).Is(403, "subscribers")
	})
}

func folderOf(files ...string) (guides.Folder, error) {
	tree := fstest.MapFS{}
	for i := 0; i < len(files); i += 2 {
		tree[files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	return guides.ReadFolder(tree)
}

func TestAFolderReplacesTheGuidesAndLinksThemUp(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		path := "/api_products/" + e.Product("maps")
		e.Admin.Create(path+"/guides", pt.J{"title": "Old"})
		e.Admin.Do("PUT", path+"/images/old.svg", picture).Is(200)
		folder, err := folderOf("10-rate_limits.md", "[Slow](gone.md) down.", "2-errors.md", "\uFEFF--- \r\ntitle: When it fails\r\n---\r\n## Codes",
			"1-start.md", "# Start `here`\n\n![Flow](./img/the%20flow.svg) [codes](2-errors.md#codes) ![Far](https://example.com/the%20flow.svg)", "img/the flow.svg", picture, ".git/a.md", "no")
		pt.Must(t, err)
		pt.Equal(t, "warnings", folder.Warnings, []string{`10-rate_limits.md: "gone.md" is neither a guide nor an image of the folder.`})
		apply := func() int {
			pt.Must(t, e.App.Guides.Apply(t.Context(), models.Portico, guides.Owner{ProductID: "maps"}, folder))
			return e.Count("audit_entries")
		}
		pt.Equal(t, "a second run changes nothing", apply(), apply())
		list := e.Admin.Get(path + "/guides")
		pt.Equal(t, "guides", [][]string{list.Pluck("slug"), list.Pluck("title"), e.Admin.Get(path + "/images").Pluck("name")},
			[][]string{{"start", "errors", "rate-limits"}, {"Start here", "When it fails", "rate limits"}, {"the flow.svg"}})

		page := e.Visitor().Get("/products/maps/guides/start").Says("Far")
		pt.Equal(t, "one title and one image", []int{page.Find("main h1, main h2").Length(), page.Find(".prose img").Length()}, []int{1, 1})
		image := e.Visitor().Get(page.Find(".prose img").AttrOr("src", "")).Is(200, picture)
		pt.Has(t, image.Header.Get("Content-Security-Policy"), "sandbox")
		pt.Equal(t, "the link", page.Find(".prose a").AttrOr("href", ""), "/products/maps/guides/errors#codes")
		pt.Equal(t, "its heading", e.Visitor().Get("/products/maps/guides/errors").Words("#codes"), "Codes")
	})
	for want, files := range map[string][]string{
		"no .md file": {"a.txt", ""}, "b/a.md: another file gives the slug a": {"a.md", "a", "b/a.md", "a"}, "a.md: the file is empty": {"a.md", "\n"}, "a.md: body is longer": {"a.md", strings.Repeat("x", 65537)},
		"two images are named a.svg": {"a.md", "a", "a.svg", picture, "b/a.svg", picture}, "a.png is not a PNG": {"a.md", "a", "a.png", "text"},
	} {
		_, err := folderOf(files...)
		pt.Has(t, fmt.Sprint(err), want)
	}
}

func TestAGuideIsWrittenPreviewedAndMovedInThePage(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	admin, base := e.SignIn(pt.AdminEmail), "/provider/products/"+e.Product("maps")
	preview := admin.Get(base+"/new-guide").Submit("/guides", "title", "First", "body", "**Bold**", "preview", "true").Says()
	pt.Equal(t, "previewed and not stored", []string{preview.Words("#preview strong"), preview.Words("textarea"), fmt.Sprint(e.Count("guides"))}, []string{"Bold", "**Bold**", "0"})
	preview.Submit("/guides").Says("Saved")
	refused := admin.Get(base+"/new-guide").Submit("/guides", "title", "First", "body", "Kept").Answers(409, "There is a guide with the slug first")
	refused.Submit("/guides", "slug", "second").Says("Kept")
	admin.Get(base+"/guides/second").Submit("/second", "body", "[a](first) [b](gone) [c](#operation/gone)").Says("These lead nowhere: gone, #operation/gone")
	admin.Get(base + "/guides").Submit("/second/move").Says("moved")
	pt.Equal(t, "order", e.Admin.Get("/api_products/maps/guides").Pluck("slug"), []string{"second", "first"})
	admin.Upload(base+"/images", "image", []byte(picture)).Says("![What it shows](images/file)").Submit("/images/file/delete").Says("deleted")
}

func TestAPortalHasItsOwnWelcomeFooterAndGuides(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Admin.Create("/portals", pt.J{"id": "partners", "name": "Partners"})
		e.Admin.Create("/portals/partners/guides", pt.J{"title": "Joining", "body": "Ask us."})
		e.SignIn(pt.AdminEmail).Get("/provider/portals/partners").Submit("/partners", "welcome", "Read [this](joining).", "footer_links", "Terms of <use> https://example.com/terms\nMail mailto:a@example.com").Says("Saved")
		hub := e.Visitor().Get("/?portal=partners").Says()
		pt.Equal(t, "footer", hub.Words("footer a"), "Terms of <use> Mail")
		e.Visitor().Get(hub.Find(".welcome .prose a").AttrOr("href", "")).Says("Ask us.", "Partners")
		e.Visitor().Get("/llms.txt?portal=partners").Is(200, "# Partners", "/guides/joining.md?portal=partners")
		pt.Lacks(t, e.Visitor().Get("/").Says().Body, "Terms", "Joining")
		for _, address := range []string{"javascript:alert(1)", "//example.com", "terms"} {
			e.Admin.Do("PATCH", "/portals/partners", pt.J{"footer_links": []pt.J{{"label": "a", "url": address}}}).Is(400, "entry 1")
		}
	})
}
