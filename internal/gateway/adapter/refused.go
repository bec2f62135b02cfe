package adapter

import (
	"errors"
	"fmt"
	"strings"

	"portico/models"
)

// IsReference reports a text that APISIX would replace with one of its own secrets.
func IsReference(text string) bool {
	text = strings.ToLower(text)
	return strings.HasPrefix(text, "$env://") || strings.HasPrefix(text, "$secret://")
}

// Refuse is the failure of one credential.
func (c Credential) Refuse(why, remedy string) Refused {
	return Refused{c.ID, &Failure{CredentialRefused, fmt.Sprintf("The credential %q does not work on the gateway: %s.", c.Name, why), remedy + "."}}
}

// NameTaken is for a basic-auth name that somebody else has on the gateway.
func (c Credential) NameTaken() Refused {
	return c.Refuse("somebody else there has that user name", "Delete it and create one with another name")
}

// RefusedBy makes the gateway's rejection of the credential's write a failure of that credential alone.
func (c Credential) RefusedBy(err error) (Refused, bool) {
	failure, known := errors.AsType[*Failure](err)
	switch {
	case known && failure.Cause == Duplicate && c.Kind == models.BasicAuth:
		return c.NameTaken(), true
	case known && (failure.Cause == Duplicate || failure.Cause == Rejected):
		return c.Refuse(strings.TrimSuffix(strings.Replace(failure.Problem, "The gateway", "it", 1), "."), "Rotate it, or create another"), true
	}
	return Refused{}, false
}
