package portaltest

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Update rewrites snapshots and generated parts of the docs: go test ./handlers -update
var Update = flag.Bool("update", false, "rewrite golden files")

// Golden compares text with a file, and shows the first line that differs.
func Golden(t testing.TB, path, got string) {
	t.Helper()
	if *Update {
		Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		Must(t, os.WriteFile(path, []byte(got), 0o644))
	}
	want, err := os.ReadFile(path)
	Must(t, err)
	gotLines, wantLines := strings.Split(got+"\n(end)", "\n"), strings.Split(string(want)+"\n(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("%s differs at line %d; if that is meant, run `make golden`\n got %s\nwant %s", path, i+1, gotLines[i], wantLines[i])
			return
		}
	}
}

// Section compares the part of a doc between <!-- name --> and <!-- /name --> with what the code gives.
func Section(t testing.TB, path, name, got string) {
	t.Helper()
	doc, err := os.ReadFile(path)
	Must(t, err)
	start, end := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, _ := strings.Cut(string(doc), start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		t.Fatalf("%s has no section %s", path, name)
	}
	Golden(t, path, before+start+got+end+after)
}
