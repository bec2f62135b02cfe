package accounts

import (
	"cmp"
	"context"

	"portico/internal/store"
	"portico/models"
)

// Identity is a person as an identity provider vouches for them.
type Identity struct {
	// Subject is unique across issuers.
	Subject       string
	Email, Name   string
	EmailVerified bool
	// Role is empty unless a claim is mapped to roles.
	Role models.Role
}

// ByIdentity returns the identity's account. It links or creates one only on an address that the provider has verified.
func (s *Service) ByIdentity(ctx context.Context, portal models.Portal, identity Identity) (models.Account, error) {
	account, err := store.Change(ctx, s.store, models.SystemActor("Single sign-on"), func(tx *store.Tx) (models.Account, error) {
		account, linked, err := store.Maybe[models.Account](tx.Where("sso_subject = ?", identity.Subject))
		if err == nil && !linked {
			account, err = s.link(tx, portal, identity)
		}
		if err != nil {
			return account, err
		}
		// The last admin stays one, whatever the claim says.
		role := cmp.Or(identity.Role, account.Role)
		if err := needAnotherAdmin(tx, account); models.KindOf(err) == models.KindConflict {
			role = models.RoleAdmin
		}
		return s.update(tx, account.ID, func(account *models.Account) { account.SSOSubject, account.Role = &identity.Subject, role })
	})
	return account, models.FirstError(err, needUsable(account))
}

func (s *Service) link(tx *store.Tx, portal models.Portal, identity Identity) (models.Account, error) {
	if !identity.EmailVerified {
		return models.Account{}, models.Forbidden("Your identity provider has not verified your e-mail address, so it cannot be tied to an account here.")
	}
	account, found, err := store.Maybe[models.Account](tx.Where("email = ?", models.FoldEmail(identity.Email)))
	switch {
	case err != nil:
		return account, err
	case account.SSOSubject != nil:
		return account, models.Forbidden("The account with this address is tied to another identity. Ask an admin.")
	case found:
		tx.Log("account.link", account.ID, account.Name)
		if account.Verified {
			return account, nil
		}
		return s.claim(tx, account, "")
	}
	account = models.Account{Email: identity.Email, Name: models.Excerpt(identity.Name, models.MaxName), Role: cmp.Or(identity.Role, models.RoleDeveloper), Verified: true}
	mode, err := signupMode(tx.DB)
	if err := models.FirstError(err, clean(&account)); err != nil {
		return account, err
	}
	staff := account.Role != models.RoleDeveloper
	if mode == models.SignupClosed && !staff {
		return account, errSignupClosed
	}
	err = s.register(tx, portal, &account, mode == models.SignupApproval && !staff)
	return account, err
}
