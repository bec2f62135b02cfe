package adapter

import (
	"fmt"
	"slices"
	"strings"

	"portico/models"
)

// Entrance is one way into a target, with the plugins that hold there: the target itself, or one of its routes.
type Entrance struct {
	// Name is for messages, such as: route "tiles".
	Name  string
	Kinds []models.CredentialKind
	// KeyHeaders and KeyQueries are where a key is read. KeyNames are the headers that are named, even if switched off.
	KeyHeaders, KeyQueries, KeyNames []string
	// DemandsBoth is set if a call needs a key and a password at once, and says how to change that.
	DemandsBoth string
	// PassesCredential says that the API gets the caller's key or password.
	PassesCredential bool
	// OwnRule names a plugin that takes the place of the target's list of subscribers.
	OwnRule string
	// Rate is the operator's own limit in calls a second, or 0.
	Rate float64
}

// Findings are whole sentences. Faults let the wrong calls in or keep the right ones out, though they stop no push.
type Findings struct{ Faults, Warnings []string }

// kindsOf returns the kinds of credential that the entrances check, also when they are the wrong ones.
func kindsOf(entrances []Entrance) []models.CredentialKind {
	var kinds []models.CredentialKind
	for _, entrance := range entrances {
		kinds = append(kinds, entrance.Kinds...)
	}
	return models.Unique(kinds)
}

// checkEntrances compares what a target checks with what its product accepts.
func checkEntrances(target Target, entrances []Entrance) error {
	key := target.Auth.KeyLocation()
	for _, e := range entrances {
		if len(e.Kinds) == 0 {
			return Mismatch("the "+e.Name+" has no key-auth or basic-auth plugin", "Add one")
		}
		for _, kind := range e.Kinds {
			if !target.Auth.Accepts(kind) {
				return Mismatch("the "+e.Name+" checks "+string(kind)+", which the product does not accept", "Remove that plugin or let the product accept it")
			}
		}
		if e.DemandsBoth != "" {
			return Mismatch("the "+e.Name+" demands a key and a password at once", e.DemandsBoth)
		}
		if e.checksKeys() && !hasHeader(e.KeyNames, key.Header) {
			return Mismatch("the "+e.Name+" does not read keys from the header "+key.Header, "Name that header in its key-auth plugin")
		}
	}
	return nil
}

func (e Entrance) checksKeys() bool { return slices.Contains(e.Kinds, models.KeyAuth) }

func hasHeader(names []string, header string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, header) })
}

func (f *Findings) examine(target Target, e Entrance) {
	key := target.Auth.KeyLocation()
	if e.OwnRule != "" {
		f.Faults = append(f.Faults, fmt.Sprintf("The %s has its own %s, which decides there in the place of Portico's subscriptions. Remove it.", e.Name, e.OwnRule))
	}
	if e.checksKeys() && !hasHeader(e.KeyHeaders, key.Header) {
		f.Faults = append(f.Faults, fmt.Sprintf("The %s does not read keys from the header %s, where developers are told to send them.", e.Name, key.Header))
	}
	if e.checksKeys() && !slices.Contains(e.KeyQueries, key.Query) {
		f.Faults = append(f.Faults, fmt.Sprintf("The %s does not read keys from the query parameter %s, which the product offers.", e.Name, key.Query))
	}
	if e.Rate > 0 && e.Rate < float64(target.HighestRate) {
		f.Warnings = append(f.Warnings, fmt.Sprintf("A plan's %d calls a second take the place of the lower limit on the %s.", target.HighestRate, e.Name))
	}
	if e.PassesCredential {
		f.Warnings = append(f.Warnings, "Callers' credentials reach your API. Set hide_credentials in the gateway's auth plugin to keep them from it.")
	}
}
