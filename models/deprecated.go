package models

import (
	"slices"
	"strings"
)

// Portico does not use what is in this file. It stays because other modules may.

// OpenTo reports whether the team's applications may have access at all. Grants must be loaded.
//
// Deprecated: the rule is permit.OpenTo.
func (p Product) OpenTo(teamID string) bool {
	return p.Status == ProductPublished && p.Type == ProductGateway && (p.Visibility != VisibleTeams ||
		slices.ContainsFunc(p.Grants, func(grant ProductGrant) bool { return grant.TeamID == teamID }))
}

// Shape is the same for routes that no call tells apart.
//
// Deprecated: use Key.
func (r Route) Shape() string { return r.Method + " /" + strings.Join(r.Segments(), "/") }

// Pattern is Key as a string.
//
// Deprecated: use Key.
func (r Route) Pattern() string { return string(r.Key()) }

// Without leaves out what concerns the routes' internal operations.
//
// Deprecated: the rule is permit.HiddenAmong.
func (all DocumentChanges) Without(routes Routes) DocumentChanges {
	return slices.DeleteFunc(slices.Clone(all), func(c DocumentChange) bool {
		internal := slices.ContainsFunc(routes.Operations, func(r Route) bool { return r.Internal && r.Key() == c.Route().Key() })
		return internal && !slices.Contains(routes.Operations, c.Route())
	})
}
