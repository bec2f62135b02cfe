package accounts

import (
	"context"

	"portico/internal/permit"
	"portico/internal/store"
	"portico/models"
)

// Delete is for admins. Teams with other members go on; the account's other teams go, with their applications.
func (s *Service) Delete(ctx context.Context, actor models.Actor, id string) error {
	if err := actor.NeedAdmin(); err != nil {
		return err
	}
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		account, err := store.One[models.Account](tx.Where("id = ?", id), "Developer")
		if err != nil {
			return err
		}
		tx.Log("account.delete", id, account.Name)
		return s.remove(tx, account)
	})
}

func (s *Service) remove(tx *store.Tx, account models.Account) error {
	teams, teamsErr := store.All[models.Team](tx.Where("id IN "+permit.MyTeams, account.ID))
	signup, waiting, signupErr := store.Maybe[models.Approval](tx.Where("event = ? AND status = 'pending' AND applicant_id = ?", models.ApproveRegistration, account.ID))
	err := models.FirstError(teamsErr, signupErr, needAnotherAdmin(tx, account))
	if err == nil && waiting {
		signup.Finish(models.ResultCancelled, tx.Actor, "The account was deleted.", tx.Now)
		err = tx.Save(&signup).Error
	}
	for _, team := range teams {
		if err == nil {
			err = s.handOver(tx, team, account)
		}
	}
	if err != nil {
		return err
	}
	return restaff(tx, account.ID, func() error { return tx.Delete(&account).Error })
}

// handOver gives what the account had in the team to the longest-standing other member, or dissolves the team.
func (s *Service) handOver(tx *store.Tx, team models.Team, account models.Account) error {
	heir, found, err := store.Maybe[models.Member](tx.Where("team_id = ? AND account_id <> ?", team.ID, account.ID).Order("role DESC, created_at"))
	if err != nil {
		return err
	}
	if found {
		tx.AccessChanged(models.ScopeTeam, team.ID)
		return models.FirstError(
			tx.Model(&heir).Update("role", models.TeamOwner).Error,
			tx.Model(&models.Subscription{}).Where("developer_id = ? AND application_id IN (SELECT id FROM applications WHERE team_id = ?)", account.ID, team.ID).
				UpdateColumn("developer_id", heir.AccountID).Error)
	}
	owned, err := store.All[models.Application](tx.Where("team_id = ? AND NOT deleted", team.ID))
	for _, application := range owned {
		if err == nil {
			err = s.applications.DeleteIn(tx, application)
		}
	}
	if err != nil {
		return err
	}
	return dissolve(tx, team)
}
