package adapter

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"

	"portico/internal/platform/outbound"
	"portico/models"
)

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
	if reply.Status == http.StatusConflict || strings.Contains(said.ErrorMsg, "duplicate") {
		return &Failure{Duplicate, "The gateway rejected the change with " + answer + ".", "Fix the cause on the gateway, then retry."}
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

// Missing is the failure for a target that is absent or switched off.
func Missing(kind, name, how string) *Failure {
	return &Failure{TargetMissing, fmt.Sprintf("The product's %s %q is %s on the gateway.", kind, name, how),
		"Create or enable it there, or have an admin correct the product's gateway target, then retry."}
}

// Mismatch is the failure for a target whose plugins would let the wrong calls in, or keep the right ones out.
func Mismatch(problem, remedy string) *Failure {
	return &Failure{AuthMismatch, "The authentication on the gateway does not match the product's: " + problem + ".", remedy + ", then retry."}
}

// BlockedBy is the failure for a consumer that somebody else has shut out.
func BlockedBy(what string) *Failure {
	return &Failure{Blocked, "The application is blocked on the gateway by " + what + " that Portico did not put there.", "Ask the gateway's operator to remove it, then retry."}
}
