package store

import "portico/models"

// ConfirmMember notes that the actor has worked in the team. It does nothing for an admin who is no member.
func (tx *Tx) ConfirmMember(teamID string) error {
	return tx.Model(&models.Member{}).Where("team_id = ? AND account_id = ? AND NOT confirmed", teamID, tx.Actor.ID).UpdateColumn("confirmed", true).Error
}
