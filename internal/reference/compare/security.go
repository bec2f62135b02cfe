package compare

import (
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// security tells of each way in that no longer works, and of each that is new.
func (c *comparer) security(old, present []contract.Way, at models.ChangePlace, s side) {
	at.In = inSecurity
	explained := map[int]bool{}
	for _, was := range old {
		if slices.ContainsFunc(present, func(now contract.Way) bool { return s.opens(was, now) }) {
			continue
		}
		i := slices.IndexFunc(present, func(now contract.Way) bool { return keysOf(now) == keysOf(was) })
		switch {
		case i >= 0:
			explained[i] = true
			c.credentials(was, present[i], at)
		case len(was) == 0:
			explained[0] = true
			c.tell(s == sent, at, wayNeeded, wayName(present[0]))
		default:
			c.tell(true, at, wayRemoved, wayName(was))
		}
	}
	for i, now := range present {
		known := slices.ContainsFunc(old, func(was contract.Way) bool { return keysOf(was) == keysOf(now) })
		if !known && !explained[i] {
			c.tell(false, at, wayAdded, wayName(now))
		}
	}
}

// opens reports that what worked the old way still does. With a webhook, it is the subscriber who checks the credentials.
func (s side) opens(old, present contract.Way) bool {
	if s == received {
		return len(old) == 0 || keysOf(old) == keysOf(present)
	}
	return !slices.ContainsFunc(present, func(needed contract.Credential) bool {
		return !slices.ContainsFunc(old, func(had contract.Credential) bool {
			return had.Key == needed.Key && len(without(needed.Scopes, had.Scopes)) == 0 && len(lostFlows(had, needed)) == 0
		})
	})
}

// credentials takes two ways with the same kinds in the same order.
func (c *comparer) credentials(old, present contract.Way, at models.ChangePlace) {
	for i, needed := range present {
		if scopes := without(needed.Scopes, old[i].Scopes); len(scopes) > 0 {
			c.tell(true, at, scopesNeeded, scopes...)
		}
		for _, flow := range lostFlows(old[i], needed) {
			name, _, _ := strings.Cut(flow, " ")
			c.tell(true, at, flowChanged, name)
		}
	}
}

// lostFlows are none where the document no longer says how to get a token.
func lostFlows(old, present contract.Credential) []string {
	if len(present.Flows) == 0 {
		return nil
	}
	return without(old.Flows, present.Flows)
}

func keysOf(way contract.Way) string {
	return strings.Join(models.Map(way, func(c contract.Credential) string { return c.Key }), "\n")
}

func wayName(way contract.Way) string {
	if len(way) == 0 {
		return "calls without a credential"
	}
	return strings.Join(models.Map(way, func(c contract.Credential) string { return c.Kind }), " with ")
}

// without keeps the order.
func without(all, unwanted []string) []string {
	drop := make(map[string]bool, len(unwanted))
	for _, text := range unwanted {
		drop[text] = true
	}
	return slices.DeleteFunc(slices.Clone(all), func(text string) bool { return drop[text] })
}
