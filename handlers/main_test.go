package handlers_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestMain(m *testing.M) { pt.Main(m) }

func read(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	pt.Must(t, err)
	return string(content)
}

// gateway runs a recipe as the manual has it, for the product "maps", with only its addresses changed.
func gateway(e *pt.Env, name string, api *pt.Receiver) (url string) {
	t := e.T
	t.Helper()
	front, dir := need.FreeAddr(t), t.TempDir()
	recipe := pt.Find(t, read(t, "../docs/gateways.md"), "(?s)### "+name+"\n+```\\w+\n(.*?)```")
	recipe = strings.NewReplacer("127.0.0.1:8080", e.URL[len("http://"):], "127.0.0.1:9000", api.URL[len("http://"):], "listen 8000", "listen "+front, ":8000", "http://"+front).Replace(recipe)
	if name == "nginx" {
		need.Nginx(t, dir, front, recipe)
	} else {
		path := filepath.Join(dir, "Caddyfile")
		pt.Must(t, os.WriteFile(path, []byte("{\n\tadmin off\n\tdefault_bind 127.0.0.1\n}\n"+recipe), 0o600))
		caddy := exec.Command(need.Program(t, "caddy"), "run", "--config", path)
		caddy.Env = []string{"HOME=" + dir}
		need.Serve(t, front, caddy)
	}
	return "http://" + front
}
