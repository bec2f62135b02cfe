package accounts

import (
	"context"

	"portico/internal/platform/store"
	"portico/models"
)

var SignInListing = store.Listing{
	Search: []string{"{address}", "{user_agent}"},
	Order:  store.Orders{"last_seen_at": store.Nullable("last_seen_at")},
	Newest: "expires_at",
}

// SignIns lists the browsers that are signed in as the actor.
func (s *Service) SignIns(ctx context.Context, actor models.Actor, q models.ListQuery) (models.Page[models.SignIn], error) {
	own := s.store.Read(ctx).Where("account_id = ? AND NOT pending AND expires_at > ?", actor.ID, s.store.Now())
	return store.List[models.SignIn](own, SignInListing, q)
}

// EndSignIn ends one of the actor's own.
func (s *Service) EndSignIn(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		signIn, err := store.One[models.SignIn](tx.Where("account_id = ? AND id = ?", actor.ID, id), "Sign-in")
		if err != nil {
			return err
		}
		tx.Log("account.end_sign_in", actor.ID, actor.Name, models.Change{Field: "address", From: signIn.Address})
		if err := tx.Delete(&signIn).Error; err != nil {
			return err
		}
		return endOrphanedTrialKeys(tx)
	})
}

// EndOtherSignIns ends all of the actor's own but the one named, which may be none.
func (s *Service) EndOtherSignIns(ctx context.Context, actor models.Actor, keepID string) error {
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		tx.Log("account.end_other_sign_ins", actor.ID, actor.Name)
		return endSignIns(tx, actor.ID, keepID)
	})
}

func endSignIns(tx *store.Tx, accountID, keepID string) error {
	ended := tx.Where("account_id = ?", accountID)
	if keepID != "" {
		ended = ended.Where("id <> ?", keepID)
	}
	if err := ended.Delete(&models.SignIn{}).Error; err != nil {
		return err
	}
	return endOrphanedTrialKeys(tx)
}

// SignOutEverywhere is for admins. It ends all of an account's sign-ins, API tokens and reset links.
func (s *Service) SignOutEverywhere(ctx context.Context, actor models.Actor, id string) (models.Account, error) {
	return s.administer(ctx, actor, id, func(tx *store.Tx, account models.Account) (models.Account, error) {
		tx.Log("account.sign_out", account.ID, account.Name)
		account.Generation++
		return account, nil
	})
}
