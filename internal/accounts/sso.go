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
// The actor is who the browser is signed in as, if anybody.
func (s *Service) ByIdentity(ctx context.Context, actor models.Actor, portal models.Portal, identity Identity) (Proof, error) {
	proof, err := store.Change(ctx, s.store, models.SystemActor("Single sign-on"), func(tx *store.Tx) (Proof, error) {
		before, err := s.findOrRegister(tx, portal, identity)
		if err != nil {
			return Proof{}, err
		}
		if before.Disabled {
			return Proof{}, needUsable(before)
		}
		proof, err := s.prove(tx, before, actor.ID == before.ID)
		if err != nil {
			return proof, err
		}
		if proof.Account, err = followIdentity(tx, proof.Account, identity); err != nil {
			return proof, err
		}
		proof.Account, err = s.save(tx, before, proof.Account)
		return proof, err
	})
	if err != nil {
		return proof, err
	}
	return proof, needUsable(proof.Account)
}

func (s *Service) findOrRegister(tx *store.Tx, portal models.Portal, identity Identity) (models.Account, error) {
	account, linked, err := store.Maybe[models.Account](tx.Where("sso_subject = ?", identity.Subject))
	if err != nil || linked {
		return account, err
	}
	if !identity.EmailVerified {
		return account, models.Forbidden("Your identity provider has not verified your e-mail address, so it cannot be tied to an account here.")
	}
	account, found, err := store.Maybe[models.Account](tx.Where("email = ?", models.FoldEmail(identity.Email)))
	switch {
	case err != nil:
		return account, err
	case account.SSOSubject != nil:
		return account, models.Forbidden("The account with this address is tied to another identity. Ask an admin.")
	case found:
		tx.Log("account.link", account.ID, account.Name)
		return account, nil
	}
	return s.registerIdentity(tx, portal, identity)
}

func (s *Service) registerIdentity(tx *store.Tx, portal models.Portal, identity Identity) (models.Account, error) {
	account := models.Account{
		Email: identity.Email, Name: models.Excerpt(identity.Name, models.MaxName), Verified: true,
		Role: cmp.Or(identity.Role, models.RoleDeveloper), SSOSubject: &identity.Subject,
	}
	if err := clean(&account); err != nil {
		return account, err
	}
	settings, err := loadSettings(tx.DB)
	if err != nil {
		return account, err
	}
	staff := account.Role != models.RoleDeveloper
	if settings.Signup == models.SignupClosed && !staff {
		return account, errSignupClosed
	}
	err = s.register(tx, portal, &account, settings.Signup == models.SignupApproval && !staff)
	return account, err
}

// followIdentity takes over what the provider says today, for the caller to save.
func followIdentity(tx *store.Tx, account models.Account, identity Identity) (models.Account, error) {
	account.SSOSubject, account.SSOOnly = &identity.Subject, account.PasswordHash == ""

	// The last admin stays one, whatever the claim says.
	switch err := needAnotherAdmin(tx, account); {
	case err == nil:
		account.Role = cmp.Or(identity.Role, account.Role)
	case models.KindOf(err) != models.KindConflict:
		return account, err
	}
	return account, nil
}
