package portaltest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"portico/internal/portaltest/need"
)

// Hook is one request that a Receiver got.
type Hook struct {
	J
	URI    string
	Header http.Header
	Body   string
	At     time.Time
}

// Receiver is an HTTP server that records what it gets.
type Receiver struct {
	URL string
	// Released is closed when the test ends, for answers that hang until then.
	Released chan struct{}

	t      testing.TB
	mu     sync.Mutex
	hooks  []Hook
	answer func(Hook) (int, string)
}

// NewReceiver answers 200 until it is told otherwise.
func NewReceiver(t testing.TB) *Receiver {
	r := &Receiver{t: t, Released: make(chan struct{})}
	r.Status(http.StatusOK)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		hook := Hook{ParseJSON(string(body)), request.RequestURI, request.Header, string(body), time.Now()}
		r.mu.Lock()
		r.hooks = append(r.hooks, hook)
		answer := r.answer
		r.mu.Unlock()
		status, reply := answer(hook)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, reply)
	}))
	t.Cleanup(func() {
		close(r.Released)
		server.Close()
	})
	r.URL = server.URL
	return r
}

// Answer sets how requests are answered from now on.
func (r *Receiver) Answer(answer func(Hook) (int, string)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answer = answer
}

// Status is Answer with one status.
func (r *Receiver) Status(status int) { r.Answer(func(Hook) (int, string) { return status, "" }) }

// Hang leaves every request unanswered.
func (r *Receiver) Hang() {
	r.Answer(func(Hook) (int, string) {
		<-r.Released
		return http.StatusBadGateway, ""
	})
}

// All returns what has come so far.
func (r *Receiver) All() []Hook {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.hooks)
}

// Take waits for at least n requests, and returns and forgets all that have come.
func (r *Receiver) Take(n int) []Hook {
	r.t.Helper()
	need.Eventually(r.t, "the receiver has its requests", func() bool { return len(r.All()) >= n })
	r.mu.Lock()
	defer r.mu.Unlock()
	hooks := r.hooks
	r.hooks = nil
	return hooks
}

// ContactPoint makes a webhook for the receiver, and returns it with the field that attaches it to a product.
func (s *Site) ContactPoint(r *Receiver, fields J) (point, attach J) {
	s.T.Helper()
	body := J{"name": r.URL, "type": "webhook", "url": r.URL}
	for name, value := range fields {
		body[name] = value
	}
	point = s.Admin.Create("/contact_points", body)
	return point, J{"notifications": []J{{"contact_point_id": point.ID()}}}
}
