package snippet_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/portaltest/need"
	"portico/internal/reference/snippet"
)

func TestEverySnippetSendsTheCallAsItIs(t *testing.T) {
	t.Parallel()
	runners := map[string][]string{"curl": {"sh", "call.sh"}, "Go": {"go", "run", "call.go"}, "Python": {"python3", "call.py"}, "JavaScript": {"node", "call.mjs"}}
	const header = `it's "$(echo no)" \ ` + "`echo no`"
	need.Program(t, "curl")
	for _, body := range []string{"{\n  \"name\": \"é, it's $5\"\n}", "@/etc/hostname\n'''\"\"\"`${x}` \\n $(echo no) </script>"} {
		received := make(chan []string, 1)
		receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
			content, _ := io.ReadAll(request.Body)
			received <- []string{request.Header.Get("X-Odd"), string(content)}
		}))
		defer receiver.Close()
		call := snippet.Call{Method: "PUT", URL: receiver.URL + "/a;b?c=[1]&d='e'", Body: body}.WithHeader("X-Odd", header).WithHeader("not a name", "x")
		for _, code := range call.All() {
			t.Run(code.Label, func(t *testing.T) {
				runner, dir := runners[code.Label], t.TempDir()
				expect.Must(t, os.WriteFile(filepath.Join(dir, runner[len(runner)-1]), []byte(code.Code), 0o600))
				command := exec.Command(need.Program(t, runner[0]), runner[1:]...)
				command.Dir, command.Env = dir, append(os.Environ(), "no_proxy=127.0.0.1")
				if output, err := command.CombinedOutput(); err != nil {
					t.Fatalf("%v: %s\n%s", err, output, code.Code)
				}
				expect.Equal(t, "calls", len(received), 1)
				expect.Equal(t, "header and body", <-received, []string{header, body})
			})
		}
	}
}
