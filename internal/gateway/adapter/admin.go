package adapter

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"sync"

	"portico/internal/platform/outbound"
)

// Admin calls a gateway's Admin API during one operation, and notes whether it wrote.
type Admin struct {
	Client *outbound.Client
	Base   string
	Header http.Header
	// Secrets are taken out of any reply that is quoted.
	Secrets []string
	Wrote   bool
	// ReadOnly answers every write with errWouldWrite.
	ReadOnly bool

	// read holds a read-only Admin's replies by path.
	mu   sync.Mutex
	read map[string]outbound.Reply
}

var errWouldWrite = errors.New("the gateway differs from the desired state")

// maxList fits a page of 500 routes.
const maxList = 16 << 20

func (a *Admin) call(ctx context.Context, method, path string, body []byte) (outbound.Reply, error) {
	if a.ReadOnly && method != http.MethodGet {
		return outbound.Reply{}, errWouldWrite
	}
	header := a.Header.Clone()
	header.Set("Content-Type", "application/json")
	reply, err := a.Client.Do(ctx, outbound.Request{Method: method, URL: a.Base + path, Header: header, Body: body, MaxReply: maxList})
	if err != nil {
		return reply, NoAnswer(err)
	}
	if absent := reply.Status == http.StatusNotFound && method != http.MethodPut && method != http.MethodPatch; !reply.OK() && !absent {
		return reply, Refusal(reply, a.Secrets)
	}
	if method != http.MethodGet && reply.OK() {
		a.Wrote = true
	}
	return reply, nil
}

// get is safe for concurrent use.
func (a *Admin) get(ctx context.Context, path string) (outbound.Reply, error) {
	a.mu.Lock()
	reply, known := a.read[path]
	a.mu.Unlock()
	if known {
		return reply, nil
	}
	reply, err := a.call(ctx, http.MethodGet, path, nil)
	if err == nil && a.ReadOnly {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.read[path] = reply
	}
	return reply, err
}

// Get reads one object, which may be absent.
func Get[T any](ctx context.Context, a *Admin, path string) (value T, found bool, err error) {
	reply, err := a.get(ctx, path)
	if err != nil || !reply.OK() {
		return value, false, err
	}
	if json.Unmarshal(reply.Body, &value) != nil {
		return value, false, NotAnAdminAPI
	}
	return value, true, nil
}

// Send writes one object.
func Send[T any](ctx context.Context, a *Admin, method, path string, value T) error {
	body, err := json.Marshal(value)
	if err == nil {
		_, err = a.call(ctx, method, path, body)
	}
	return err
}

// Delete removes one object. An absent one is as good as deleted.
func (a *Admin) Delete(ctx context.Context, path string) error {
	if a.ReadOnly {
		if reply, err := a.get(ctx, path); err != nil || !reply.OK() {
			return err
		}
	}
	_, err := a.call(ctx, http.MethodDelete, path, nil)
	return err
}
