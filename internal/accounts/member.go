package accounts

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/keyring"
	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/store"
	"portico/internal/wire"
	"portico/models"
)

const (
	invitationLifetime = 14 * 24 * time.Hour
	// maxInvitations bounds the mail that one account can have sent to strangers.
	maxInvitations = 50
)

// MemberInput adds somebody to a team, or changes their role.
type MemberInput struct {
	Email string          `json:"email"`
	Role  models.TeamRole `json:"role" doc:"owner, or member by default."`
}

func (in *MemberInput) cleanRole() error {
	in.Role = cmp.Or(in.Role, models.TeamMember)
	return models.CheckOneOf("role", in.Role, models.TeamOwner, models.TeamMember)
}

var memberListing = store.Listing{
	Search:   []string{"account_id IN (SELECT id FROM accounts WHERE {name} OR [email])"},
	Tiebreak: "account_id",
	Load:     func(db *gorm.DB) *gorm.DB { return db.Preload("Account") },
}

// Members lists a team for its members.
func (s *Service) Members(ctx context.Context, actor models.Actor, teamID string, q models.ListQuery) (models.Page[models.Member], error) {
	if _, err := s.Team(ctx, actor, teamID); err != nil {
		return models.Page[models.Member]{}, err
	}
	return store.List[models.Member](s.store.Read(ctx).Where("team_id = ?", teamID), memberListing, q)
}

// Invitations lists a team's open invitations for its members.
func (s *Service) Invitations(ctx context.Context, actor models.Actor, teamID string) ([]models.Invitation, error) {
	if _, err := s.Team(ctx, actor, teamID); err != nil {
		return nil, err
	}
	return store.All[models.Invitation](s.store.Read(ctx).Where("team_id = ? AND expires_at > ?", teamID, s.store.Now()).Order("email"))
}

// Owns reports whether the actor may manage the team.
func (s *Service) Owns(ctx context.Context, actor models.Actor, teamID string) (bool, error) {
	err := permit.NeedOwner(s.store.Read(ctx), actor, teamID)
	if models.KindOf(err) == models.KindForbidden {
		return false, nil
	}
	return err == nil, err
}

// AddMember adds an account at once. An address without one, or whose account has
// yet to verify it, gets an invitation.
func (s *Service) AddMember(ctx context.Context, actor models.Actor, teamID string, in MemberInput) (wire.Member, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (wire.Member, error) {
		team, err := ownedTeam(tx, teamID)
		if err := models.FirstError(err, models.CleanEmail("email", &in.Email), in.cleanRole()); err != nil {
			return wire.Member{}, err
		}
		if s.notify.MailEnabled() && !actor.Verified {
			return wire.Member{}, models.Forbidden("Verify your e-mail address before you invite others.")
		}
		account, found, err := store.Maybe[models.Account](tx.Where("email = ?", in.Email))
		if err := models.FirstError(err, store.Refuse(permit.Membership(tx.DB, teamID, account.ID), models.Duplicate("email", "%s is in the team already.", in.Email))); err != nil {
			return wire.Member{}, err
		}
		mail := notify.AccountMail{Event: models.EventTeamJoined, To: []string{in.Email}, Name: actor.Name, Team: team.Name, Path: "/teams/" + teamID}
		if !found || (s.notify.MailEnabled() && !account.Verified) {
			return s.invite(tx, team, in, mail)
		}
		member, err := join(tx, team, account, in.Role)
		return wire.NewMember(member), models.FirstError(err, s.notify.Account(tx, mail))
	})
}

func (s *Service) invite(tx *store.Tx, team models.Team, in MemberInput, mail notify.AccountMail) (wire.Member, error) {
	if err := tx.Where("team_id = ? AND email = ?", team.ID, in.Email).Delete(&models.Invitation{}).Error; err != nil {
		return wire.Member{}, err
	}
	open, err := store.Count(tx.Model(&models.Invitation{}).Where("expires_at > ? AND (team_id = ? OR team_id IN "+permit.MyTeams+")", tx.Now, team.ID, tx.Actor.ID))
	if err != nil || open >= maxInvitations {
		return wire.Member{}, models.FirstError(err, models.Invalid("email", "Your teams have reached the limit of %d open invitations.", maxInvitations))
	}
	token := keyring.NewToken("")
	invitation := models.Invitation{
		ID: models.NewID(), TeamID: team.ID, Email: in.Email, Role: in.Role, CreatedAt: tx.Now,
		Digest: s.store.Keys.Digest(keyring.ForLink, token), ExpiresAt: tx.Now.Add(invitationLifetime),
	}
	mail.Event, mail.Path = models.EventTeamInvitation, "/invitations/"+token
	tx.Log("team.invite", team.ID, team.Name, models.Change{Field: in.Email, To: string(in.Role)})
	invited := wire.NewInvited(invitation)
	invited.InvitationURL = s.notify.Site.URL(mail.Path)
	return invited, models.FirstError(tx.Create(&invitation).Error, s.notify.Account(tx, mail))
}

func join(tx *store.Tx, team models.Team, account models.Account, role models.TeamRole) (models.Member, error) {
	member := models.Member{TeamID: team.ID, AccountID: account.ID, Role: role, CreatedAt: tx.Now, Account: account}
	tx.Log("team.join", team.ID, team.Name, models.Change{Field: account.Email, To: string(role)})
	return member, restaff(tx, account.ID, func() error {
		return models.FirstError(tx.Save(&member).Error, tx.Where("team_id = ? AND email = ?", team.ID, account.Email).Delete(&models.Invitation{}).Error)
	}, team.ID)
}

// joinInvited honours the invitations to an address once it is verified.
func joinInvited(tx *store.Tx, account models.Account) error {
	if !account.Verified {
		return nil
	}
	invitations, err := store.All[models.Invitation](tx.Preload("Team").Where("email = ? AND expires_at > ?", account.Email, tx.Now).Where("team_id NOT IN "+permit.MyTeams, account.ID))
	for _, invitation := range invitations {
		if err == nil {
			_, err = join(tx, invitation.Team, account, invitation.Role)
		}
	}
	return err
}

func (s *Service) invitation(db *gorm.DB, actor models.Actor, token string) (models.Invitation, error) {
	invitation, err := store.One[models.Invitation](db.Preload("Team").Where("digest = ? AND expires_at > ?", s.store.Keys.Digest(keyring.ForLink, token), s.store.Now()), "Open invitation")
	if err == nil && invitation.Email != actor.Email {
		err = models.Forbidden("This invitation is for another address than %s.", actor.Email)
	}
	return invitation, err
}

// Invitation shows the invited account what a link is for.
func (s *Service) Invitation(ctx context.Context, actor models.Actor, token string) (models.Invitation, error) {
	return s.invitation(s.store.Read(ctx), actor, token)
}

// AcceptInvitation needs both the link and an account with the invited address.
func (s *Service) AcceptInvitation(ctx context.Context, actor models.Actor, token string) (models.Member, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Member, error) {
		invitation, err := s.invitation(tx.DB, actor, token)
		if err != nil {
			return models.Member{}, err
		}
		return join(tx, invitation.Team, actor.Account, invitation.Role)
	})
}

// loadMember takes an account's id or address.
func loadMember(tx *store.Tx, teamID, who string) (models.Member, error) {
	return store.One[models.Member](tx.Preload("Account").Where("team_id = ? AND (account_id = ? OR account_id IN (SELECT id FROM accounts WHERE email = ?))", teamID, who, models.FoldEmail(who)), "Member")
}

func needAnotherOwner(tx *store.Tx, team models.Team, member models.Member) error {
	if models.Deref(team.PersonalOf) == member.AccountID {
		return models.Conflict("An account always owns its personal team.")
	}
	others := tx.Model(&models.Member{}).Where("team_id = ? AND role = 'owner' AND account_id <> ?", team.ID, member.AccountID)
	return store.Require(others, models.Conflict("A team needs an owner. Make somebody else one first."))
}

// SetMemberRole is for the team's owners.
func (s *Service) SetMemberRole(ctx context.Context, actor models.Actor, teamID, who string, role models.TeamRole) (models.Member, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Member, error) {
		team, err := ownedTeam(tx, teamID)
		if err != nil {
			return models.Member{}, err
		}
		member, err := loadMember(tx, teamID, who)
		if err := models.FirstError(err, models.CheckOneOf("role", role, models.TeamOwner, models.TeamMember)); err != nil || member.Role == role {
			return member, err
		}
		if role == models.TeamMember {
			if err := needAnotherOwner(tx, team, member); err != nil {
				return member, err
			}
		}
		tx.Log("team.role", teamID, team.Name, models.Change{Field: member.Account.Email, From: string(member.Role), To: string(role)})
		member.Role = role
		return member, tx.Save(&member).Error
	})
}

// RemoveMember takes out a member or withdraws an invitation. Anybody may remove themselves.
func (s *Service) RemoveMember(ctx context.Context, actor models.Actor, teamID, who string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		team, err := loadTeam(tx.DB, actor, teamID)
		if err == nil && who != actor.ID && models.FoldEmail(who) != actor.Email {
			err = permit.NeedOwner(tx.DB, actor, teamID)
		}
		if err != nil {
			return err
		}
		invitation, invited, err := store.Maybe[models.Invitation](tx.Where("team_id = ? AND (id = ? OR email = ?)", teamID, who, models.FoldEmail(who)))
		if err != nil {
			return err
		}
		if invited {
			tx.Log("team.uninvite", teamID, team.Name, models.Change{Field: invitation.Email, From: string(invitation.Role)})
			return tx.Delete(&invitation).Error
		}
		member, err := loadMember(tx, teamID, who)
		if err := models.FirstError(err, needAnotherOwner(tx, team, member)); err != nil {
			return err
		}
		tx.Log("team.leave", teamID, team.Name, models.Change{Field: member.Account.Email, From: string(member.Role)})
		return restaff(tx, member.AccountID, func() error { return tx.Delete(&member).Error })
	})
}
