package gate_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"portico/handlers/gate"
	pt "portico/internal/portaltest"
)

// converse sends each part after the answer to the one before, and returns all answers without their dates.
func converse(t *testing.T, server *httptest.Server, parts ...string) (answers []string) {
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	pt.Must(t, err)
	defer conn.Close()
	reader := bufio.NewReader(conn)
	read := func(method string) bool {
		response, err := http.ReadResponse(reader, &http.Request{Method: method})
		if err != nil {
			return false
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		response.Header.Del("Date")
		answers = append(answers, fmt.Sprint(response.Proto, response.Status, response.Close, response.Header, string(body)))
		return true
	}
	for _, part := range parts {
		_, _ = io.WriteString(conn, part)
		read(strings.Fields(part)[0])
	}
	_ = conn.(*net.TCPConn).CloseWrite()
	for read("GET") {
	}
	return answers
}

func TestTheListenerAnswersAsTheRouterDoesAndOnlyWhatIsPlain(t *testing.T) {
	e := pt.New(t, pt.SQLite)
	dev, spent := e.Subscriber("dev", e.Product("maps")), e.Subscriber("spent", e.Product("small", pt.J{"plans": []pt.J{{"id": "p", "quota": 1}}}))
	e.Gate("small", spent.APIKey).Is(200)
	var routed atomic.Int64
	reference := httptest.NewServer(e.Router)
	defer reference.Close()
	direct := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		routed.Add(1)
		e.Router.ServeHTTP(w, r)
	}))
	direct.Listener = gate.NewListener(direct.Listener, e.App.Access)
	direct.Start()
	defer direct.Close()

	request := func(line string, headers ...string) string {
		return strings.Join(append([]string{line, "Host: portico"}, headers...), "\r\n") + "\r\n\r\n"
	}
	const get = "GET /gate/maps HTTP/1.1"
	key := "apikey: " + dev.APIKey
	good := request(get, key)
	for _, c := range []struct {
		name, sent, status string
		// routed counts this request and the plain one after it.
		routed int64
	}{
		{"allowed", good, "200", 0},
		{"no key", request(get), "401", 0},
		{"another product", request("GET /gate/small HTTP/1.1", key), "403", 0},
		{"no quota left", request("GET /gate/small HTTP/1.1", "apikey: "+spent.APIKey), "429", 0},
		{"as Envoy asks", request("PURGE /gate/maps/a/b?apikey="+dev.APIKey+" HTTP/1.1", "Content-Length: 0"), "200", 0},
		{"another path", request("GET /healthz HTTP/1.1"), "200", 2},
		{"an escaped path", request("GET /gate%2Fmaps HTTP/1.1", key), "404", 2},
		{"HEAD", request("HEAD /gate/maps HTTP/1.1"), "401", 2},
		{"two at once", good + good, "200", 3},
		{"a body that looks like a request", request(get, fmt.Sprint("Content-Length: ", len(good))) + good, "401", 2},
		{"chunks", request("POST /gate/maps HTTP/1.1", key, "Transfer-Encoding: chunked") + "0\r\n\r\n", "200", 2},
		{"more than one read", request(get, "X-Long: "+strings.Repeat("x", 9000), key), "200", 2},
		{"closing", request(get, key, "Connection: close"), "200", 1},
		{"HTTP/1.0", request("GET /gate/maps HTTP/1.0", key), "200", 1},
		{"a space before the colon", request(get, key, "Content-Length : 5"), "400", 0},
		{"two hosts", request(get, key, "Host: other"), "400", 0},
		{"no host", get + "\r\n" + key + "\r\n\r\n", "400", 0},
		{"a control character", request(get, key, "X-Bad: a\x01b"), "400", 0},
		{"an expectation", request(get, key, "Expect: more"), "417", 0},
	} {
		routed.Store(0)
		got, want := converse(t, direct, good, c.sent, good), converse(t, reference, good, c.sent, good)
		if strings.HasPrefix(c.name, "an escaped") {
			// A page has its own request id.
			got[1], want[1] = got[1][:12], want[1][:12]
		}
		pt.Equal(t, c.name, got, want)
		pt.Equal(t, c.name+": status", got[1][8:11], c.status)
		pt.Equal(t, c.name+": requests that reached the router", routed.Load(), c.routed)
	}
}

func TestAnUploadAfterManyChecksGetsItsWholeTime(t *testing.T) {
	e := pt.New(t, pt.SQLite)
	server := httptest.NewUnstartedServer(e.Router)
	server.Listener, server.Config.ReadHeaderTimeout, server.Config.ReadTimeout = gate.NewListener(server.Listener, e.App.Access), time.Minute, 2*time.Second
	server.Start()
	defer server.Close()
	for began := time.Now(); time.Since(began) < server.Config.ReadTimeout+100*time.Millisecond; {
		pt.Fetch(t, "GET", server.URL+"/gate/maps", nil).Is(401)
	}
	body := `{"name": "Shop"` + strings.Repeat(" ", 100_000) + "}"
	pt.Fetch(t, "POST", server.URL+"/api/applications", []byte(body), "Authorization", "Bearer "+pt.AdminToken).Is(201)
}
