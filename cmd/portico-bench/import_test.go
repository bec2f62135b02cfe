//go:build bench

package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pb33f/libopenapi"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
)

func BenchmarkImport(b *testing.B) {
	document, err := os.ReadFile(filepath.Join(os.Getenv("PORTICO_TEST_DOCUMENTS"), "kubernetes.json"))
	if err != nil {
		b.Skip("skipped: put Kubernetes' OpenAPI document, as kubernetes.json, into the folder that PORTICO_TEST_DOCUMENTS names")
	}
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		p := pt.NewProcess(b, empty(), pt.RealTimeouts).Start()
		var parses, imports []time.Duration
		for n := range 9 {
			parses = append(parses, timed(func() { parseWithLibopenapi(b, document) }))
			// No two uploads are alike, so none finds an earlier parse.
			product, variant := p.Product(fmt.Sprint("p", n)), fmt.Sprintf("%s%*s", document, n, "")
			imports = append(imports, timed(func() { p.Admin.Do("PUT", "/api_products/"+product+"/openapi", variant).Is(200) }))
		}
		changed := strings.ReplaceAll(string(document), `"pretty"`, `"tidy"`)
		compared := timed(func() {
			p.Admin.Do("PUT", "/api_products/p0/openapi?dry_run=true", changed).Is(200, `"compared":true`, `"breaking":true`)
		})
		report(b, "comparing it with a changed one", "%.0f ms", ms(compared))
		report(b, "3 MB document", "imports in %.0f ms = %.2f times libopenapi's parse; its page is %d KB",
			ms(median(imports)), ms(median(imports))/ms(median(parses)), len(p.Visitor().Get("/products/p0").Is(200).Body)>>10)
	})
}

func parseWithLibopenapi(b *testing.B, content []byte) {
	document, err := libopenapi.NewDocument(content)
	pt.Must(b, err)
	// Circular references are reported as an error beside a whole model.
	if document.GetVersion() == "2.0" {
		model, _ := document.BuildV2Model()
		pt.Equal(b, "a model", model != nil, true)
	} else {
		model, _ := document.BuildV3Model()
		pt.Equal(b, "a model", model != nil, true)
	}
}
