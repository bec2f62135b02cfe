package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"

	"portico/internal/outbound"
	"portico/models"
)

// Admin calls a gateway's Admin API during one operation, and notes whether it wrote.
type Admin struct {
	Client *outbound.Client
	Base   string
	Header http.Header
	// Secrets are taken out of any reply that is quoted.
	Secrets []string
	Wrote   bool
}

// maxList fits a page of 500 routes.
const maxList = 16 << 20

func (a *Admin) call(ctx context.Context, method, path string, body []byte) (outbound.Reply, error) {
	header := a.Header.Clone()
	header.Set("Content-Type", "application/json")
	reply, err := a.Client.Do(ctx, outbound.Request{Method: method, URL: a.Base + path, Header: header, Body: body, MaxReply: maxList})
	if err != nil {
		return reply, NoAnswer(err)
	}
	if absent := reply.Status == http.StatusNotFound && method != http.MethodPut && method != http.MethodPatch; !reply.OK() && !absent {
		return reply, Refusal(reply, a.Secrets)
	}
	a.Wrote = a.Wrote || (method != http.MethodGet && reply.OK())
	return reply, nil
}

// Get reads one object, which may be absent.
func Get[T any](ctx context.Context, a *Admin, path string) (value T, found bool, err error) {
	reply, err := a.call(ctx, http.MethodGet, path, nil)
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
	_, err := a.call(ctx, http.MethodDelete, path, nil)
	return err
}

// NotAnAdminAPI is the failure when something else answers at the gateway's URL.
var NotAnAdminAPI = &Failure{Unreachable, "The gateway is unreachable: what answers at its URL is not its Admin API.", "An admin should check the gateway's URL and type in Portico."}

// NoAnswer explains a request that got no reply.
func NoAnswer(err error) *Failure {
	reason := "the connection failed"
	if _, ok := errors.AsType[*outbound.RefusedError](err); ok {
		reason = "its address is internal and not in PORTICO_OUTBOUND_ALLOW"
	} else if _, ok := errors.AsType[*net.DNSError](err); ok {
		reason = "its name does not resolve"
	} else if call, ok := errors.AsType[*os.SyscallError](err); ok {
		reason = call.Err.Error()
	} else if _, ok := errors.AsType[*net.OpError](err); !ok {
		reason = Quote(err.Error())
	}
	return &Failure{Unreachable, "The gateway is unreachable: " + reason + ".", "Check that it is running and that its URL in Portico is right, then retry."}
}

// Refusal explains a reply that is not a success.
func Refusal(reply outbound.Reply, secrets []string) *Failure {
	var said struct {
		Message  string `json:"message"`
		ErrorMsg string `json:"error_msg"`
	}
	if json.Unmarshal(reply.Body, &said) != nil && !strings.Contains(string(reply.Body), "<") {
		said.Message = string(reply.Body)
	}
	answer := fmt.Sprintf("%d (%s)", reply.Status, Quote(outbound.Redact(cmp.Or(said.Message, said.ErrorMsg, http.StatusText(reply.Status)), secrets...)))
	switch {
	case reply.Status == http.StatusUnauthorized || reply.Status == http.StatusForbidden:
		return &Failure{TokenRefused, "The gateway refused Portico's token with " + answer + ".", "An admin should update the gateway's token in Portico, then retry."}
	case reply.Status >= 500:
		return &Failure{Unreachable, "The gateway is unreachable or failing: it answered " + answer + ".", "Check the gateway's health and log, then retry."}
	case reply.Status == http.StatusMethodNotAllowed:
		return &Failure{Rejected, "The gateway takes no writes: it answered " + answer + ".", "Run it with a database, or let it ask Portico instead."}
	}
	return &Failure{Rejected, "The gateway rejected the change with " + answer + ".", "Fix the cause on the gateway, then retry."}
}

var generatedSecret = regexp.MustCompile(`pt[a-z]_[a-z2-7]{40}|eyJ[\w-]+\.[\w-]+\.[\w-]+`)

// Quote makes a gateway's words fit to be stored and shown.
func Quote(text string) string {
	return models.Excerpt(models.OneLine(generatedSecret.ReplaceAllString(text, "[redacted]")), 300)
}

// Secrets lists all that must not be quoted back from a push.
func (s State) Secrets(connection Connection) []string {
	secrets := []string{connection.Token}
	for _, grant := range s.Grants {
		for _, credential := range grant.Credentials {
			secrets = append(secrets, credential.Secret)
		}
	}
	return secrets
}
