package handlers_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"portico/internal/gateway/recipes"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/models"
)

// eachGateway runs a test against every gateway that this suite can start.
func eachGateway(t *testing.T, test func(t *testing.T, e *pt.Env, name string)) {
	for _, name := range []string{"nginx", "Caddy"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, pt.New(t, pt.SQLite), name)
		})
	}
}

// printed is the recipe that a product's tab shows.
func printed(e *pt.Env, name, productID string) string {
	return e.SignIn(pt.AdminEmail).Get("/provider/products/" + productID + "/gateway").Find("details:has(summary:contains('" + name + "')) pre").Text()
}

// printedAt is the recipe for "maps" if Portico's address is another.
func printedAt(t testing.TB, name, site string) string {
	all, err := recipes.For(models.Site(site), models.Product{ID: "maps", Auth: models.DefaultAuth()})
	pt.Must(t, err)
	for _, recipe := range all {
		if recipe.Name == name {
			return recipe.Text
		}
	}
	return ""
}

// front is a gateway's port on loopback.
type front string

// of is the URL under which the recipe serves a product.
func (f front) of(productID string) string { return "http://" + productID + ".localhost:" + string(f) }

// runGateway starts one gateway with the recipes side by side, and only their own and the API's addresses changed.
func runGateway(t testing.TB, name, apiURL string, texts ...string) front {
	t.Helper()
	addr := need.FreeAddr(t)
	_, port, _ := net.SplitHostPort(addr)
	config := strings.NewReplacer(recipes.Upstream, strings.TrimPrefix(apiURL, "http://"), "listen 8000", "listen "+addr, ".localhost:8000", ".localhost:"+port).
		Replace(strings.Join(texts, "\n"))
	if name == "nginx" {
		need.Nginx(t, t.TempDir(), addr, config)
	} else {
		runCaddy(t, addr, config)
	}
	return front(port)
}

func runCaddy(t testing.TB, addr, sites string) {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, "Caddyfile")
	pt.Must(t, os.WriteFile(path, []byte("{\n\tadmin off\n\tdefault_bind 127.0.0.1\n}\n"+sites+"\n"), 0o600))
	caddy := exec.Command(need.Program(t, "caddy"), "run", "--config", path)
	caddy.Env = []string{"HOME=" + dir}
	need.Serve(t, addr, caddy)
}
