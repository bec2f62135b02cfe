package handlers_test

import (
	"os"
	"testing"

	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

func read(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	pt.Must(t, err)
	return string(content)
}
