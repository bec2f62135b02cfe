package gateway

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"portico/models"
)

// Consumer is a gateway's identity for a set of credentials, all of which open all of its grants.
type Consumer struct {
	Name        string
	Credentials []Credential
	// Grants all have access. A consumer without any should not exist.
	Grants []Grant
	// Target is set on a consumer that holds one subscription's exclusive credentials.
	Target string
}

// Consumers is what APISIX and Kong have in common.
type Consumers interface {
	// Check returns the kinds of credential that the target checks, also when they are the wrong ones.
	Check(ctx context.Context, target Target) ([]models.CredentialKind, error)
	// Put makes the consumer and its credentials as given, or removes what Portico owns of it.
	Put(ctx context.Context, consumer Consumer) error
	// Admit lets the consumers reach the grant's target, and Exclude undoes that.
	Admit(ctx context.Context, grant Grant, consumers []string) error
	Exclude(ctx context.Context, target string, consumers []string) error
}

// Prefix starts the name of everything that the connection owns.
func (c Connection) Prefix() string { return "portico_" + c.ID[len(c.ID)-8:] + "_" }

// ConsumerName fits the strictest gateway: letters, digits and underscores, and never a UUID.
// With a target it names the consumer for that target's exclusive credentials.
func (c Connection) ConsumerName(applicationID, target string) string {
	name := c.Prefix() + strings.ReplaceAll(applicationID, "-", "")
	if target != "" {
		name += "_" + ShortHash(target)
	}
	return name
}

// ApplicationOf reverses ConsumerName.
func (c Connection) ApplicationOf(consumer string) (id string, ours bool) {
	rest, ours := strings.CutPrefix(consumer, c.Prefix())
	hex, _, _ := strings.Cut(rest, "_")
	parsed, err := uuid.Parse(hex)
	return parsed.String(), ours && err == nil
}

// ShortHash stands for a text in a name.
func ShortHash(text string) string { return fmt.Sprintf("%.6x", sha256.Sum256([]byte(text))) }

// consumersOf returns the application's own consumer, then one per target for exclusive credentials.
func consumersOf(connection Connection, state State) []Consumer {
	consumers := []Consumer{{Name: connection.ConsumerName(state.Application.ID, "")}}
	for _, grant := range state.Grants {
		if superseded(state, grant) {
			continue
		}
		exclusive := Consumer{Name: connection.ConsumerName(state.Application.ID, grant.Target.Name), Target: grant.Target.Name}
		for _, credential := range grant.Credentials {
			if credential.Exclusive {
				exclusive.add(credential)
			} else {
				consumers[0].add(credential)
			}
		}
		if grant.Access {
			consumers[0].Grants = append(consumers[0].Grants, grant)
		}
		if len(exclusive.Credentials) > 0 {
			exclusive.Grants = []Grant{grant}
		}
		consumers = append(consumers, exclusive)
	}
	return consumers
}

// add keeps what a gateway can check. A user name has one password there, so a grace period does not reach basic auth.
func (c *Consumer) add(credential Credential) {
	held := slices.ContainsFunc(c.Credentials, func(other Credential) bool {
		return other.SecretID == credential.SecretID || (other.ID == credential.ID && credential.Kind == models.BasicAuth)
	})
	if !held && (credential.Kind == models.KeyAuth || credential.Kind == models.BasicAuth) {
		c.Credentials = append(c.Credentials, credential)
	}
}

// superseded reports a removal from a target on which another product now gives access.
func superseded(state State, grant Grant) bool {
	return !grant.Access && slices.ContainsFunc(state.Grants, func(other Grant) bool { return other.Access && other.Target.Name == grant.Target.Name })
}

// ApplyConsumers is Apply for a gateway with consumers. A failure that concerns
// one target or consumer holds up no other.
func ApplyConsumers(ctx context.Context, api Consumers, connection Connection, state State) ([]Outcome, error) {
	outcomes := make([]Outcome, len(state.Grants))
	var fatal error
	step := func(concerns func(Grant) bool, do func() error) {
		if fatal != nil {
			return
		}
		err := do()
		failure, known := errors.AsType[*Failure](err)
		if err != nil && (!known || failure.Cause == Unreachable || failure.Cause == TokenRefused) {
			fatal = err
		}
		for i, grant := range state.Grants {
			if outcomes[i].Failure == nil && concerns(grant) {
				outcomes[i].Failure = failure
			}
		}
	}
	on := func(target string) func(Grant) bool {
		return func(grant Grant) bool { return target == "" || grant.Target.Name == target }
	}

	consumers := consumersOf(connection, state)
	own := consumers[0].Name
	for _, exclusive := range consumers[1:] {
		var excluded []string
		if !slices.ContainsFunc(consumers[0].Grants, on(exclusive.Target)) {
			excluded = append(excluded, own)
		}
		if len(exclusive.Grants) == 0 {
			step(on(exclusive.Target), func() error { return api.Exclude(ctx, exclusive.Target, append(excluded, exclusive.Name)) })
		}
	}
	for _, consumer := range consumers {
		step(on(consumer.Target), func() error { return api.Put(ctx, consumer) })
	}
	for _, grant := range consumers[0].Grants {
		admitted := []string{own}
		for _, exclusive := range consumers[1:] {
			if exclusive.Target == grant.Target.Name && len(exclusive.Grants) > 0 {
				admitted = append(admitted, exclusive.Name)
			}
		}
		step(func(other Grant) bool { return other.Access && other.Target.Name == grant.Target.Name }, func() error {
			kinds, err := api.Check(ctx, grant.Target)
			// The consumer may hold such a credential for another product, and it must not open this one.
			if slices.ContainsFunc(kinds, func(kind models.CredentialKind) bool { return !grant.Target.Auth.Accepts(kind) }) {
				return models.FirstError(api.Exclude(ctx, grant.Target.Name, admitted), err)
			}
			if err != nil {
				return err
			}
			return models.FirstError(api.Admit(ctx, grant, admitted), checkUsable(grant, kinds))
		})
	}
	return outcomes, fatal
}

func checkUsable(grant Grant, kinds []models.CredentialKind) error {
	if len(grant.Credentials) == 0 || slices.ContainsFunc(grant.Credentials, func(c Credential) bool { return slices.Contains(kinds, c.Kind) }) {
		return nil
	}
	return &Failure{UnsupportedCredentials, "The application has only credentials of kinds that this gateway cannot check.",
		"Create a credential of this kind: " + strings.Join(models.Map(kinds, models.CredentialKind.Label), " or ") + "."}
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

// CheckKinds compares what a target checks with what its product accepts.
func CheckKinds(target Target, kinds []models.CredentialKind, keyHeaders []string) error {
	if len(kinds) == 0 {
		return Mismatch("the target has no key-auth or basic-auth plugin", "Add one")
	}
	for _, kind := range kinds {
		if !target.Auth.Accepts(kind) {
			return Mismatch("the target checks "+string(kind)+", which the product does not accept", "Remove that plugin or let the product accept it")
		}
	}
	header := target.Auth.KeyLocation().Header
	if slices.Contains(kinds, models.KeyAuth) && !slices.ContainsFunc(keyHeaders, func(name string) bool { return strings.EqualFold(name, header) }) {
		return Mismatch("the target does not read keys from the header "+header, "Name that header in its key-auth plugin")
	}
	return nil
}
