package accounts

import (
	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// join takes the member's account, role and confirmation.
func join(tx *store.Tx, team models.Team, member models.Member) (models.Member, error) {
	account := member.Account
	member.TeamID = team.ID
	member.AccountID = account.ID
	member.CreatedAt = tx.Now
	watch, err := watchTeams(tx, team.ID)
	if err != nil {
		return member, err
	}
	if err := tx.Save(&member).Error; err != nil {
		return member, err
	}
	if err := tx.Where("team_id = ? AND email = ?", team.ID, account.Email).Delete(&models.Invitation{}).Error; err != nil {
		return member, err
	}
	tx.Log("team.join", team.ID, team.Name, models.Change{Field: account.Email, To: string(member.Role)})
	return member, watch.recordChanges(tx)
}

// leave needs the member's account loaded.
func leave(tx *store.Tx, team models.Team, member models.Member) error {
	watch, err := watchTeams(tx, team.ID)
	if err != nil {
		return err
	}
	if err := tx.Delete(&member).Error; err != nil {
		return err
	}
	const ofTeam = "account_id = ? AND subscription_id IN (SELECT s.id FROM subscriptions s JOIN applications a ON a.id = s.application_id WHERE a.team_id = ?)"
	if err := endTrialKeys(tx, gorm.Expr(ofTeam, member.AccountID, team.ID)); err != nil {
		return err
	}
	tx.Log("team.leave", team.ID, team.Name, models.Change{Field: member.Account.Email, From: string(member.Role)})
	return watch.recordChanges(tx)
}

// loadMember takes an account's id or address.
func loadMember(tx *store.Tx, teamID, who string) (models.Member, error) {
	return store.One[models.Member](tx.Preload("Account").Where("team_id = ? AND (account_id = ? OR account_id IN (SELECT id FROM accounts WHERE email = ?))", teamID, who, models.FoldEmail(who)), "Member")
}

func needAnotherOwner(tx *store.Tx, team models.Team, member models.Member) error {
	if models.Deref(team.PersonalOf) == member.AccountID {
		return models.Conflict("An account always owns its personal team.")
	}
	if member.Role != models.TeamOwner {
		return nil
	}
	others := tx.Model(&models.Member{}).Where("team_id = ? AND role = 'owner' AND account_id <> ?", team.ID, member.AccountID)
	return store.Require(others, models.Conflict("A team needs an owner. Make somebody else one first."))
}
