package reference_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/internal/reference/document"
	"portico/internal/reference/openapi"
	"portico/internal/reference/snippet"
	"portico/models"
)

func fixtures(t *testing.T) []string {
	paths, err := filepath.Glob("testdata/*.yaml")
	pt.Must(t, err)
	demos, err := filepath.Glob("../portal/demo/*.yaml")
	pt.Must(t, err)
	return append(paths, demos...)
}

// runner makes one program of many snippets, since starting one for each would take minutes.
type runner struct {
	command []string
	code    func(snippet.Call) string
	join    func(snippets []string) string
}

func eachAs(format string) func([]string) string {
	return func(snippets []string) string {
		var program strings.Builder
		for _, code := range snippets {
			fmt.Fprintf(&program, format, document.Quote(code))
		}
		return program.String()
	}
}

var goImport = regexp.MustCompile(`(?m)^\t"[a-z/]+"$`)

func joinGo(snippets []string) string {
	var imports []string
	var calls, functions strings.Builder
	for i, code := range snippets {
		head, body, _ := strings.Cut(code, "func main()")
		imports = append(imports, goImport.FindAllString(head, -1)...)
		fmt.Fprintf(&calls, "call%d()\n", i)
		fmt.Fprintf(&functions, "func call%d()%s\n", i, body)
	}
	slices.Sort(imports)
	return "package main\nimport (\n" + strings.Join(slices.Compact(imports), "\n") + "\n)\nfunc main() {\n" + calls.String() + "}\n" + functions.String()
}

var runners = map[string]runner{
	"curl":   {[]string{"sh", "calls.sh"}, snippet.Call.Curl, func(snippets []string) string { return strings.Join(snippets, "\n") }},
	"Go":     {[]string{"go", "run", "-gcflags=-N -l", "calls.go"}, snippet.Call.Go, joinGo},
	"Python": {[]string{"python3", "calls.py"}, snippet.Call.Python, eachAs("try: exec(%s, {})\nexcept Exception as e: print(e)\n")},
	"JavaScript": {[]string{"node", "calls.mjs"}, snippet.Call.JavaScript,
		eachAs("await import('data:text/javascript,' + encodeURIComponent(%s)).catch(console.log);\n")},
}

// run makes the calls in one language.
func (r runner) run(t *testing.T, calls []snippet.Call) {
	dir := t.TempDir()
	write := func(name, content string) { pt.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600)) }
	for _, extension := range []string{"bin", "png", "jpg", "gif", "pdf", "zip", "csv", "json", "xml", "txt"} {
		write("file."+extension, `"content"`)
	}
	write(r.command[len(r.command)-1], r.join(models.Map(calls, r.code)))
	command := exec.Command(need.Program(t, r.command[0]), r.command[1:]...)
	command.Dir = dir
	command.Env = append(os.Environ(), "no_proxy=127.0.0.1")
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %.2000s", err, output)
	}
}

// checkSnippets returns how many curl lines there were, and how many passed.
func checkSnippets(t *testing.T, paths []string) (all, passed int) {
	need.Program(t, "curl")
	var calls []snippet.Call
	validators := map[string]*validator{}
	for _, path := range paths {
		reference := parse(t, path)
		operations := slices.DeleteFunc(slices.Clone(reference.Operations), func(o openapi.Operation) bool { return o.Webhook })
		if len(operations) == 0 {
			continue
		}
		v := newValidator(t, path, operations)
		validators[path] = v
		for position, o := range operations {
			d, err := reference.Detail(o.Anchor)
			pt.Must(t, err)
			calls = append(calls, d.Call(openapi.Request{Server: fmt.Sprint(v.URL, "/", position)}).WithPlaceholders(d.Security))
		}
	}
	passed = len(calls)
	for language, r := range runners {
		r.run(t, calls)
		for path, v := range validators {
			for anchor, reason := range v.take() {
				if !excused(filepath.Base(path), anchor, reason) {
					t.Errorf("%s %s in %s: %.400s", filepath.Base(path), anchor, language, reason)
				}
				if language == "curl" {
					passed--
				}
			}
		}
	}
	return len(calls), passed
}

func TestTheFixturesSnippetsPassAValidator(t *testing.T) {
	t.Parallel()
	checkSnippets(t, fixtures(t))
}

func TestRealDocumentsSnippetsPassAValidator(t *testing.T) {
	t.Parallel()
	all, passed := checkSnippets(t, models.Map(pt.RealDocuments(t), func(real pt.RealDocument) string { return real.Path }))
	t.Logf("%d of %d curl lines pass", passed, all)
	pt.Equal(t, "at least 97% pass", passed*100 >= all*97, true)
}

// notOurFault lists the refusals that are the validator's or the document's, by a part of "file anchor: reason".
var notOurFault = []string{
	// The validator reads no XML.
	`unsupported content type "application/xml"`,
	// It reads no multipart body whose schema is a choice.
	"cafe.yaml createMenuItem: request body has an error: failed to decode request body: unsupported schema",
	// Without a mapping it ignores the discriminator, and these variants allow the same values.
	"discriminators.json oneOfWithTopLevelDiscriminatorNoMapping", "discriminators.json patch-embedded-discriminator", "discriminators.json patch-oneof-allof-top-level-disc",
	// The document asks for a value that is both a string and an integer.
	"IncompatibleAllOf: ",
	// Its Content-Type parameter forbids the type of its own body, and its example is not in the format that it declares.
	`: parameter "Content-Type" in header has an error: value is not one of the allowed values ["application/octet-stream"]`,
	`influxdb-oss.yml PostWrite: request body has an error: doesn't match schema: string doesn't match the format "byte"`,
	// It allows only one encoding at a time, and fetch offers several by itself.
	`parameter "Accept-Encoding" in header has an error: value is not one of the allowed values ["gzip","identity"]`,
}

func excused(file, anchor, reason string) bool {
	return slices.ContainsFunc(notOurFault, func(part string) bool { return strings.Contains(file+" "+anchor+": "+reason, part) })
}
