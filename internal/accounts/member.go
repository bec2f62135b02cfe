package accounts

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// MemberInput adds somebody to a team, or changes their role.
type MemberInput struct {
	Email string          `json:"email" required:"create" example:"colleague@example.com"`
	Role  models.TeamRole `json:"role" doc:"owner, or member by default." example:"member"`
}

func (in *MemberInput) cleanRole() error {
	in.Role = cmp.Or(in.Role, models.TeamMember)
	return models.CheckOneOf("role", in.Role, models.TeamOwner, models.TeamMember)
}

var MemberListing = store.Listing{
	Search:   []string{"account_id IN (SELECT id FROM accounts WHERE {name} OR [email])"},
	Tiebreak: "account_id",
	Load:     func(db *gorm.DB) *gorm.DB { return db.Preload("Account") },
}

// Members lists a team for its members.
func (s *Service) Members(ctx context.Context, actor models.Actor, teamID string, q models.ListQuery) (models.Page[models.Member], error) {
	if _, err := s.Team(ctx, actor, teamID); err != nil {
		return models.Page[models.Member]{}, err
	}
	return store.List[models.Member](s.store.Read(ctx).Where("team_id = ?", teamID), MemberListing, q)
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
		if err != nil {
			return wire.Member{}, err
		}
		if err := models.FirstError(models.CleanEmail("email", &in.Email), in.cleanRole()); err != nil {
			return wire.Member{}, err
		}
		if s.notify.MailEnabled() && !actor.Verified {
			return wire.Member{}, models.Forbidden("Verify your e-mail address before you invite others.")
		}
		account, found, err := store.Maybe[models.Account](tx.Where("email = ?", in.Email))
		if err != nil {
			return wire.Member{}, err
		}
		if err := store.Refuse(permit.Membership(tx.DB, teamID, account.ID), models.Duplicate("email", "%s is in the team already.", in.Email)); err != nil {
			return wire.Member{}, err
		}
		mail := notify.AccountMail{Event: models.EventTeamJoined, To: []string{in.Email}, Name: actor.Name, Team: team.Name, Path: "/teams/" + teamID}
		if !found || (s.notify.MailEnabled() && !account.Verified) {
			return s.invite(tx, team, in, mail)
		}
		member, err := join(tx, team, models.Member{Account: account, Role: in.Role, Confirmed: actor.IsAdmin()})
		if err != nil {
			return wire.Member{}, err
		}
		added := wire.NewMember(member)
		added.MailHeldBack, err = s.mailAboutTeam(tx, mail)
		return added, err
	})
}

// SetMemberRole is for the team's owners.
func (s *Service) SetMemberRole(ctx context.Context, actor models.Actor, teamID, who string, role models.TeamRole) (models.Member, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Member, error) {
		team, err := ownedTeam(tx, teamID)
		if err != nil {
			return models.Member{}, err
		}
		member, err := loadMember(tx, teamID, who)
		if err != nil {
			return member, err
		}
		if err := models.CheckOneOf("role", role, models.TeamOwner, models.TeamMember); err != nil || member.Role == role {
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
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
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
		if err != nil {
			return err
		}
		if err := needAnotherOwner(tx, team, member); err != nil {
			return err
		}
		return leave(tx, team, member)
	})
}
