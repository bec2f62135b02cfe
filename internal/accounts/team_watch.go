package accounts

import (
	"slices"

	"portico/internal/gateway"
	"portico/internal/platform/store"
	"portico/models"
)

// teamWatch notices the teams that gain their first enabled account or lose their last, and with it their applications' access.
type teamWatch struct {
	teamIDs []string
	// enabled are those that had an enabled account when the watch began.
	enabled []string
}

// watchTeamsOf is called before a change to the account itself.
func watchTeamsOf(tx *store.Tx, accountID string) (teamWatch, error) {
	var teamIDs []string
	if err := tx.Model(&models.Member{}).Where("account_id = ?", accountID).Pluck("team_id", &teamIDs).Error; err != nil {
		return teamWatch{}, err
	}
	return watchTeams(tx, teamIDs...)
}

func watchTeams(tx *store.Tx, teamIDs ...string) (teamWatch, error) {
	enabled, err := withEnabledAccount(tx, teamIDs)
	return teamWatch{teamIDs: teamIDs, enabled: enabled}, err
}

// recordChanges is called after the change, and tells the access check and the gateways.
func (w teamWatch) recordChanges(tx *store.Tx) error {
	enabled, err := withEnabledAccount(tx, w.teamIDs)
	if err != nil {
		return err
	}
	for _, id := range w.teamIDs {
		// A trial key ends with its holder's place in the team.
		tx.AccessChanged(models.ScopeTeam, id)
		if slices.Contains(w.enabled, id) == slices.Contains(enabled, id) {
			continue
		}
		if err := gateway.Changed(tx, models.ScopeTeam, id); err != nil {
			return err
		}
	}
	return nil
}

func withEnabledAccount(tx *store.Tx, teamIDs []string) (ids []string, err error) {
	err = tx.Model(&models.Member{}).Where("team_id IN ?", teamIDs).
		Where("EXISTS (SELECT 1 FROM accounts WHERE id = account_id AND NOT disabled)").
		Distinct().Pluck("team_id", &ids).Error
	return ids, err
}
