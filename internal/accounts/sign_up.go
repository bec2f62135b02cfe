package accounts

import (
	"context"

	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/models"
)

// SignUp is what the sign-up and set-up forms ask for.
type SignUp struct {
	Name, Email, Password string
}

func (s *Service) prepare(ctx context.Context, in SignUp, role models.Role) (account models.Account, err error) {
	account = models.Account{Email: in.Email, Name: in.Name, Role: role}
	if err := clean(&account); err != nil {
		return account, err
	}
	account.PasswordHash, err = s.hasher.hash(ctx, "password", in.Password)
	return account, err
}

var errSignupClosed = models.Forbidden("Sign-up is closed. Ask an admin for an account.")

// SignUp creates a developer's account, which may have to wait for an admin.
func (s *Service) SignUp(ctx context.Context, portal models.Portal, in SignUp, client Client) (models.Account, error) {
	if err := s.spend(ctx, signUpThrottle, mailboxOf(in.Email), client); err != nil {
		return models.Account{}, err
	}
	account, err := s.prepare(ctx, in, models.RoleDeveloper)
	if err != nil {
		return account, err
	}
	err = s.store.Write(ctx, models.Actor{}, func(tx *store.Tx) error {
		settings, err := loadSettings(tx.DB)
		if err != nil {
			return err
		}
		if !settings.Signup.ByForm() {
			return errSignupClosed
		}
		if err := s.register(tx, portal, &account, settings.Signup == models.SignupApproval); err != nil {
			return err
		}
		return s.sendLink(tx, account, models.LinkVerify)
	})
	return account, err
}

func (s *Service) register(tx *store.Tx, portal models.Portal, account *models.Account, waits bool) error {
	account.Waiting = waits
	if err := insert(tx, account); err != nil || !waits {
		return err
	}
	approval := models.Approval{
		ID: models.NewID(), Event: models.ApproveRegistration, Status: models.ApprovalPending, AppliedAt: tx.Now,
		ResourceID: account.ID, ResourceName: account.Name, PortalID: portal.ID, PortalName: portal.Name,
		ApplicantID: account.ID, ApplicantName: account.Name, ApplicantEmail: account.Email,
	}
	admins, err := notify.Approvers(tx.DB, "")
	if err != nil {
		return err
	}
	if err := tx.Create(&approval).Error; err != nil {
		return err
	}
	return s.notify.Account(tx, notify.AccountMail{Event: models.EventSignupWaiting, To: admins, Name: account.Name, Path: "/provider/approvals/" + approval.ID})
}
