package gateway_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

const (
	gatewayToken = "the-gateway's-admin-token"
	// readOnlyToken is a viewer's on APISIX. With it Kong acts as it does without a database.
	readOnlyToken = "a-token-that-only-reads"
)

type fault int

const (
	noFault fault = iota
	// answer500, hang and loseCall do nothing; loseReply does the work. The last two drop the connection.
	answer500
	hang
	loseCall
	loseReply
)

// fake is a stateful gateway. Its Admin API can be made to fail; /proxy/TARGET answers as a call through it would.
type fake struct {
	*httptest.Server
	mu     sync.Mutex
	calls  int
	faults func(call int) fault
	// writes counts the calls other than GET. latency is added to every call of the Admin API.
	writes, latency atomic.Int64
}

type handler func(r *http.Request, path []string, body pt.J) (int, any)

func newFake(t testing.TB, admin, proxy handler) *fake {
	f, ended := &fake{}, make(chan struct{})
	f.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		raw, _ := io.ReadAll(r.Body)
		path, handle, injected := strings.Split(strings.Trim(r.URL.Path, "/"), "/"), admin, noFault
		if path[0] != "proxy" {
			time.Sleep(time.Duration(f.latency.Load()))
		}
		if r.Method != http.MethodGet {
			f.writes.Add(1)
		}
		f.mu.Lock()
		if path[0] == "proxy" {
			handle, path = proxy, path[1:]
		} else if f.calls++; f.faults != nil {
			injected = f.faults(f.calls)
		}
		status, answer := 500, any(pt.J{"message": "injected"})
		if injected == noFault || injected == loseReply {
			status, answer = handle(r, path, pt.ParseJSON(string(raw)))
		}
		encoded, _ := json.Marshal(answer)
		f.mu.Unlock()
		switch injected {
		case hang:
			select {
			case <-r.Context().Done():
			case <-ended:
			}
		case loseCall, loseReply:
			// Half an answer, because Go's client would quietly repeat a GET that got none.
			w.Header().Set("Content-Length", "100000")
			w.(http.Flusher).Flush()
			panic(http.ErrAbortHandler)
		default:
			w.WriteHeader(status)
			_, _ = w.Write(encoded)
		}
	}))
	t.Cleanup(func() {
		close(ended)
		f.Close()
	})
	return f
}

// inject counts calls from 1 again, and returns how many there were before.
func (f *fake) inject(faults func(call int) fault) (calls int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	calls, f.calls, f.faults = f.calls, 0, faults
	return calls
}

func object(value any) pt.J {
	if j, ok := value.(pt.J); ok {
		return j
	}
	m, _ := value.(map[string]any)
	return m
}

func texts(value any) (list []string) {
	items, _ := value.([]any)
	for _, item := range items {
		list = append(list, item.(string))
	}
	return list
}

// newFakePipeline allows what its latest message for a pair says.
func newFakePipeline(t testing.TB) *fake {
	latest := map[string]pt.J{}
	return newFake(t, func(r *http.Request, _ []string, body pt.J) (int, any) {
		if r.Header.Get("Authorization") != "Bearer "+gatewayToken || r.Header.Get("Webhook-Signature") == "" {
			return 401, pt.J{"message": "who are you"}
		}
		revision := func(message pt.J) int64 {
			number, _ := json.Number(message.S("revision")).Int64()
			return number
		}
		if pair := body.S("application.id") + body.S("product.id"); revision(body) > revision(latest[pair]) {
			latest[pair] = body
		}
		return 200, nil
	}, func(r *http.Request, path []string, _ pt.J) (int, any) {
		user, password, _ := r.BasicAuth()
		for _, message := range latest {
			for _, c := range (pt.J{"list": message["credentials"]}).List() {
				presented := c.S("key-auth.key") == r.Header.Get("apikey") && c.S("basic-auth.username") == user && c.S("basic-auth.password") == password
				if presented && message["access"] == true && message.S("target") == path[0] {
					return 200, nil
				}
			}
		}
		return 403, nil
	})
}
