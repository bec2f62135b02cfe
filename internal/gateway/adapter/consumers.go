package adapter

import (
	"crypto/sha256"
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
	// Repair is the State's.
	Repair bool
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
	consumers := []Consumer{{Name: connection.ConsumerName(state.Application.ID, ""), Repair: state.Repair}}
	for _, grant := range state.Grants {
		if superseded(state, grant) {
			continue
		}
		exclusive := Consumer{Name: connection.ConsumerName(state.Application.ID, grant.Target.Name), Target: grant.Target.Name, Repair: state.Repair}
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
