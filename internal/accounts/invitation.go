package accounts

import (
	"context"
	"time"

	"gorm.io/gorm"

	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

const (
	invitationLifetime = 14 * 24 * time.Hour
	// maxInvitations bounds the mail that one account can have sent to strangers.
	maxInvitations = 50
)

// openInvitations are those that have not expired, and whose sender could still send them.
func openInvitations(db *gorm.DB, now time.Time) *gorm.DB {
	return db.Where("expires_at > ?", now).Where(`invited_by IS NULL OR EXISTS (
		SELECT 1 FROM accounts a WHERE a.id = invited_by AND NOT a.disabled AND (a.role = 'admin' OR EXISTS (
			SELECT 1 FROM members m WHERE m.team_id = invitations.team_id AND m.account_id = a.id AND m.role = 'owner')))`)
}

// Invitations lists a team's open invitations for its members.
func (s *Service) Invitations(ctx context.Context, actor models.Actor, teamID string) ([]models.Invitation, error) {
	if _, err := s.Team(ctx, actor, teamID); err != nil {
		return nil, err
	}
	return store.All[models.Invitation](openInvitations(s.store.Read(ctx), s.store.Now()).Where("team_id = ?", teamID).Order("email"))
}

func (s *Service) invite(tx *store.Tx, team models.Team, in MemberInput, mail notify.AccountMail) (wire.Member, error) {
	if err := tx.Where("team_id = ? AND email = ?", team.ID, in.Email).Delete(&models.Invitation{}).Error; err != nil {
		return wire.Member{}, err
	}
	open, err := store.Count(tx.Model(&models.Invitation{}).Where("expires_at > ? AND (team_id = ? OR team_id IN "+permit.MyTeams+")", tx.Now, team.ID, tx.Actor.ID))
	if err != nil {
		return wire.Member{}, err
	}
	if open >= maxInvitations {
		return wire.Member{}, models.Invalid("email", "Your teams have reached the limit of %d open invitations.", maxInvitations)
	}
	token := keyring.NewToken("")
	invitation := models.Invitation{
		ID: models.NewID(), TeamID: team.ID, Email: in.Email, Role: in.Role, CreatedAt: tx.Now,
		Digest: s.store.Keys.Digest(keyring.ForLink, token), ExpiresAt: tx.Now.Add(invitationLifetime),
	}
	if tx.Actor.SignedIn() {
		invitation.InvitedBy = &tx.Actor.ID
	}
	mail.Event, mail.Path = models.EventTeamInvitation, "/invitations/"+token
	tx.Log("team.invite", team.ID, team.Name, models.Change{Field: in.Email, To: string(in.Role)})
	invited := wire.NewInvited(invitation)
	invited.InvitationURL = s.notify.Site.URL(mail.Path)
	if err := tx.Create(&invitation).Error; err != nil {
		return wire.Member{}, err
	}
	invited.MailHeldBack, err = s.mailAboutTeam(tx, mail)
	return invited, err
}

// joinInvited honours the invitations to an address once it is verified.
func joinInvited(tx *store.Tx, account models.Account) error {
	if !account.Verified {
		return nil
	}
	invitations, err := store.All[models.Invitation](openInvitations(tx.DB, tx.Now).Preload("Team").Where("email = ? AND team_id NOT IN "+permit.MyTeams, account.Email, account.ID))
	if err != nil {
		return err
	}
	for _, invitation := range invitations {
		byAdmin, err := store.Exists(tx.Model(&models.Account{}).Where("id = ? AND role = ?", models.Deref(invitation.InvitedBy), models.RoleAdmin))
		if err != nil {
			return err
		}
		if _, err := join(tx, invitation.Team, models.Member{Account: account, Role: invitation.Role, Confirmed: byAdmin}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) invitation(db *gorm.DB, actor models.Actor, token string) (models.Invitation, error) {
	invitation, err := store.One[models.Invitation](openInvitations(db, s.store.Now()).Preload("Team").Where("digest = ?", s.store.Keys.Digest(keyring.ForLink, token)), "Open invitation")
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
		return join(tx, invitation.Team, models.Member{Account: actor.Account, Role: invitation.Role, Confirmed: true})
	})
}
