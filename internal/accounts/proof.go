package accounts

import (
	"portico/internal/applications"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Proof is an account whose address somebody has just shown to be theirs.
type Proof struct {
	Account models.Account
	// TakenOver says that this was not known to be the person who signed up, so that all which that person had set has ended.
	TakenOver bool
	// Deactivated counts the applications that were made inactive for that reason.
	Deactivated int
	// Demoted says that the role, which was given to that person, has ended too.
	Demoted bool
}

// prove marks the address as verified, for the caller to save. Anybody can sign up with any address, so unless
// the prover has also shown to be the one who did, nothing that was set until now may go on working.
func (s *Service) prove(tx *store.Tx, account models.Account, signedUp bool) (proof Proof, err error) {
	proof.Account = account
	if !account.Verified && !signedUp {
		proof, err = s.takeOver(tx, account)
		proof.Demoted, proof.Account.Role = account.Role != models.RoleDeveloper, models.RoleDeveloper
	}
	proof.Account.Verified = true
	return proof, err
}

// takeOver shuts out whoever has held the account. Its applications are kept but inactive, since their keys may be in either person's hands.
func (s *Service) takeOver(tx *store.Tx, account models.Account) (Proof, error) {
	account, err := s.dropFactor(tx, account)
	if err != nil {
		return Proof{}, err
	}
	account.PasswordHash = ""
	account.Generation++
	proof := Proof{Account: account, TakenOver: true}
	tx.Log("account.take_over", account.ID, account.Name)
	if err := clearPersonalTeam(tx, account); err != nil {
		return proof, err
	}
	// The earlier holder's teams are not the new one's.
	shared := tx.Model(&models.Member{}).Where("account_id = ? AND team_id NOT IN (SELECT id FROM teams WHERE personal_of = ?)", account.ID, account.ID)
	if err := shared.UpdateColumn("confirmed", false).Error; err != nil {
		return proof, err
	}
	const unshared = "team_id IN " + permit.MyTeams + " AND team_id NOT IN (SELECT team_id FROM members WHERE account_id <> ?)"
	own, err := store.All[models.Application](tx.Where("active AND NOT deleted").Where(unshared, account.ID, account.ID))
	if err != nil {
		return proof, err
	}
	for _, application := range own {
		if err := applications.DeactivateIn(tx, application); err != nil {
			return proof, err
		}
	}
	proof.Deactivated = len(own)
	return proof, tx.Where(unshared, account.ID, account.ID).Or("invited_by = ?", account.ID).Delete(&models.Invitation{}).Error
}

// clearPersonalTeam takes out everybody else: all that the account makes from now on goes there by default.
func clearPersonalTeam(tx *store.Tx, account models.Account) error {
	team, err := store.One[models.Team](tx.Where("personal_of = ?", account.ID), "Team")
	if err != nil {
		return err
	}
	others, err := store.All[models.Member](tx.Preload("Account").Where("team_id = ? AND account_id <> ?", team.ID, account.ID))
	if err != nil {
		return err
	}
	for _, member := range others {
		if err := leave(tx, team, member); err != nil {
			return err
		}
	}
	return nil
}
