package portaltest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"portico/internal/portaltest/need"
)

// RealDocument is a public OpenAPI document with its number of operations.
type RealDocument struct{ Path, Operations string }

// RealDocuments are other people's, so they are not in the repository. Their manifest has a file and its count in columns 1 and 4.
func RealDocuments(t testing.TB) (documents []RealDocument) {
	need.FullRun(t, "the real documents")
	dir := os.Getenv("PORTICO_TEST_DOCUMENTS")
	if dir == "" {
		t.Skip("skipped: PORTICO_TEST_DOCUMENTS names no folder of real documents")
	}
	manifest, err := os.ReadFile(filepath.Join(dir, "MANIFEST.tsv"))
	Must(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(manifest)), "\n")[1:] {
		columns := strings.Split(line, "\t")
		documents = append(documents, RealDocument{Path: filepath.Join(dir, columns[0]), Operations: columns[3]})
	}
	return documents
}
