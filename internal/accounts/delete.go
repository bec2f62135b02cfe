package accounts

import (
	"context"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Delete is for admins. Teams with other members go on; the account's other teams go, with their applications.
func (s *Service) Delete(ctx context.Context, actor models.Actor, id string) error {
	if err := actor.NeedAdmin(); err != nil {
		return err
	}
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		account, err := loadAccount(tx.DB, id)
		if err != nil {
			return err
		}
		tx.Log("account.delete", id, account.Name)
		return s.remove(tx, account)
	})
}

func (s *Service) remove(tx *store.Tx, account models.Account) error {
	if err := needAnotherAdmin(tx, account); err != nil {
		return err
	}
	if err := cancelSignup(tx, account); err != nil {
		return err
	}
	teams, err := store.All[models.Team](tx.Where("id IN "+permit.MyTeams, account.ID))
	if err != nil {
		return err
	}
	for _, team := range teams {
		if err := s.handOver(tx, team, account); err != nil {
			return err
		}
	}
	// Its id may be given to somebody else.
	if err := tx.Where("holder_kind <> ? AND holder_id = ?", models.HolderTeam, account.ID).Delete(&models.Hold{}).Error; err != nil {
		return err
	}
	watch, err := watchTeamsOf(tx, account.ID)
	if err != nil {
		return err
	}
	if err := tx.Delete(&account).Error; err != nil {
		return err
	}
	if err := endOrphanedTrialKeys(tx); err != nil {
		return err
	}
	return watch.recordChanges(tx)
}

func cancelSignup(tx *store.Tx, account models.Account) error {
	signup, waiting, err := store.Maybe[models.Approval](tx.Where("event = ? AND status = 'pending' AND applicant_id = ?", models.ApproveRegistration, account.ID))
	if err != nil || !waiting {
		return err
	}
	signup.Finish(models.ResultCancelled, tx.Actor, "The account was deleted.", tx.Now)
	return tx.Save(&signup).Error
}

// handOver gives what the account had in the team to the longest-standing other member, or dissolves the team.
func (s *Service) handOver(tx *store.Tx, team models.Team, account models.Account) error {
	heir, found, err := store.Maybe[models.Member](tx.Where("team_id = ? AND account_id <> ?", team.ID, account.ID).Order("role DESC, created_at"))
	if err != nil {
		return err
	}
	if found {
		tx.AccessChanged(models.ScopeTeam, team.ID)
		if err := tx.Model(&heir).Update("role", models.TeamOwner).Error; err != nil {
			return err
		}
		return tx.Model(&models.Subscription{}).Where("developer_id = ? AND application_id IN (SELECT id FROM applications WHERE team_id = ?)", account.ID, team.ID).
			UpdateColumn("developer_id", heir.AccountID).Error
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
