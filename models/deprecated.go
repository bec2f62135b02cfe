package models

import "slices"

// Portico does not use what is in this file. It stays because other modules may.

// OpenTo reports whether the team's applications may have access at all. Grants must be loaded.
//
// Deprecated: the rule is permit.OpenTo.
func (p Product) OpenTo(teamID string) bool {
	return p.Status == ProductPublished && p.Type == ProductGateway && (p.Visibility != VisibleTeams ||
		slices.ContainsFunc(p.Grants, func(grant ProductGrant) bool { return grant.TeamID == teamID }))
}
