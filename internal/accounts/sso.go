package accounts

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"portico/internal/platform/store"
	"portico/models"
)

// Identity is a person as an identity provider vouches for them.
type Identity struct {
	// Subject is unique across issuers.
	Subject     string
	Email, Name string
	// Doubt says why the address cannot be taken for the person's. It is nil for a verified one.
	Doubt error
	// Role is empty unless a claim is mapped to roles.
	Role models.Role
	// FollowsGroups says that a claim is mapped to teams, also if the person is in no group.
	FollowsGroups bool
	Groups        []string
	IDToken       string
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
		if proof.Account, err = s.followIdentity(tx, proof.Account, identity); err != nil {
			return proof, err
		}
		if proof.Account, err = s.save(tx, before, proof.Account); err != nil {
			return proof, err
		}
		return proof, followGroups(tx, proof.Account, identity)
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
	if identity.Doubt != nil {
		return account, identity.Doubt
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
func (s *Service) followIdentity(tx *store.Tx, account models.Account, identity Identity) (models.Account, error) {
	account.SSOSubject, account.SSOOnly = &identity.Subject, account.PasswordHash == ""
	account.Name = cmp.Or(models.Excerpt(strings.TrimSpace(identity.Name), models.MaxName), account.Name)

	if email := identity.Email; identity.Doubt == nil && models.CleanEmail("email", &email) == nil && email != account.Email {
		taken, err := store.Exists(tx.Model(&models.Account{}).Where("email = ?", email))
		if err != nil {
			return account, err
		}
		if taken {
			s.store.Log.Warn("an account keeps its address, because another account has the one that its identity provider now gives", "account", account.ID)
		} else {
			account.Email = email
		}
	}

	// The last admin stays one, whatever the claim says.
	switch err := needAnotherAdmin(tx, account); {
	case err == nil:
		account.Role = cmp.Or(identity.Role, account.Role)
	case models.KindOf(err) != models.KindConflict:
		return account, err
	}
	return account, nil
}

// followGroups makes the account a member of exactly those teams with an sso_group whose group it is in.
// Even a team's last owner leaves it: the provider's word on who belongs comes first.
func followGroups(tx *store.Tx, account models.Account, identity Identity) error {
	if !identity.FollowsGroups || account.Waiting {
		return nil
	}
	teams, err := store.All[models.Team](tx.Where("sso_group <> '' AND NOT deleted").Order("id"))
	if err != nil {
		return err
	}
	members, err := store.All[models.Member](tx.Preload("Account").Where("account_id = ?", account.ID))
	if err != nil {
		return err
	}
	byTeam := models.Index(members, func(m models.Member) string { return m.TeamID })
	for _, team := range teams {
		member, isMember := byTeam[team.ID]
		switch belongs := slices.Contains(identity.Groups, team.SSOGroup); {
		case belongs && !isMember:
			_, err = join(tx, team, models.Member{Account: account, Role: models.TeamMember, Confirmed: true})
		case belongs && !member.Confirmed:
			err = tx.Model(&models.Member{}).Where("team_id = ? AND account_id = ?", team.ID, account.ID).UpdateColumn("confirmed", true).Error
		case isMember && !belongs:
			err = leave(tx, team, member)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// UntieIdentity is for admins. The account's sign-ins and tokens end, and the next identity with its address is tied to it.
func (s *Service) UntieIdentity(ctx context.Context, actor models.Actor, id string) (models.Account, error) {
	return s.administer(ctx, actor, id, func(tx *store.Tx, account models.Account) (models.Account, error) {
		if account.SSOSubject == nil {
			return account, models.Conflict("The account is not tied to an identity.")
		}
		account.SSOSubject = nil
		account.Generation++
		return account, nil
	})
}
