package accounts

import (
	"context"
	"crypto/subtle"

	"gorm.io/gorm"

	"portico/internal/keyring"
	"portico/internal/notify"
	"portico/internal/store"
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
	if err := s.spend(ctx, signUpThrottle, in.Email, client); err != nil {
		return models.Account{}, err
	}
	account, err := s.prepare(ctx, in, models.RoleDeveloper)
	if err != nil {
		return account, err
	}
	err = s.store.Write(ctx, models.Actor{}, func(tx *store.Tx) error {
		mode, err := signupMode(tx.DB)
		if err != nil || !mode.ByForm() {
			return models.FirstError(err, errSignupClosed)
		}
		if err := s.register(tx, portal, &account, mode == models.SignupApproval); err != nil {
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
	return models.FirstError(err, tx.Create(&approval).Error,
		s.notify.Account(tx, notify.AccountMail{Event: models.EventSignupWaiting, To: admins, Name: account.Name, Path: "/provider/approvals/" + approval.ID}))
}

// DecideSignupIn lets a waiting account in, or removes it so that its address is free again.
func (s *Service) DecideSignupIn(tx *store.Tx, approval models.Approval, result models.Result, reason string) (models.Approval, error) {
	account, err := store.One[models.Account](tx.Where("id = ?", approval.ApplicantID), "Developer")
	approval.Finish(result, tx.Actor, reason, tx.Now)
	if err := models.FirstError(err, tx.Save(&approval).Error); err != nil {
		return approval, err
	}
	mail := notify.AccountMail{Event: models.EventSignupAccepted, To: []string{account.Email}, Name: account.Name, Message: reason, Path: "/login"}
	entry := models.AuditEntry{Action: "account.accept", SubjectID: account.ID, SubjectName: account.Name, Reason: reason}
	if result == models.ResultAccepted {
		err = tx.Model(&account).Update("waiting", false).Error
	} else {
		mail.Event, mail.Path, entry.Action = models.EventSignupRejected, "/", "account.reject"
		err = s.remove(tx, account)
	}
	tx.Audit(entry)
	return approval, models.FirstError(err, s.notify.Account(tx, mail))
}

func signupMode(db *gorm.DB) (models.SignupMode, error) {
	installation, err := store.One[models.Installation](db.Select("signup"), "Installation")
	return installation.Signup, err
}

// SignupMode is public: the sign-in page shows it.
func (s *Service) SignupMode(ctx context.Context) (models.SignupMode, error) {
	return signupMode(s.store.Read(ctx))
}

// SetSignupMode is for admins.
func (s *Service) SetSignupMode(ctx context.Context, actor models.Actor, mode models.SignupMode) error {
	if err := models.FirstError(actor.NeedAdmin(), models.CheckOneOf("signup", mode, models.SignupOpen, models.SignupApproval, models.SignupSSO, models.SignupClosed)); err != nil {
		return err
	}
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		before, err := signupMode(tx.DB)
		if err != nil || before == mode {
			return err
		}
		tx.Log("settings.update", "settings", "Settings", models.Change{Field: "signup", From: string(before), To: string(mode)})
		return tx.Model(&models.Installation{ID: 1}).Update("signup", mode).Error
	})
}

func admins(db *gorm.DB) *gorm.DB { return db.Model(&models.Account{}).Where("role = 'admin'") }

// SetupToken opens the set-up page, and is empty once an admin exists. All replicas derive the same one.
func (s *Service) SetupToken(ctx context.Context) (string, error) {
	if done, err := store.Exists(admins(s.store.Read(ctx))); err != nil || done {
		return "", err
	}
	return s.store.Keys.Digest(keyring.ForSetup, ""), nil
}

// CheckSetupToken refuses a wrong token, and any token once an admin exists.
func (s *Service) CheckSetupToken(ctx context.Context, token string) error {
	want, err := s.SetupToken(ctx)
	if err == nil && (want == "" || subtle.ConstantTimeCompare([]byte(want), []byte(token)) != 1) {
		err = models.NotFound("Unused set-up link")
	}
	return err
}

// ErrAdminExists is CreateFirstAdmin's answer when there is nothing to do.
var ErrAdminExists = models.Conflict("Portico has an admin already.")

// CreateFirstAdmin creates an admin, with an API token if one is given, only if none exists.
func (s *Service) CreateFirstAdmin(ctx context.Context, in SignUp, apiToken string) (models.Account, error) {
	if err := store.Refuse(admins(s.store.Read(ctx)), ErrAdminExists); err != nil {
		return models.Account{}, err
	}
	account, err := s.prepare(ctx, in, models.RoleAdmin)
	if err != nil {
		return account, err
	}
	account.Verified = true
	err = s.store.Write(ctx, models.Actor{}, func(tx *store.Tx) error {
		if err := store.Refuse(admins(tx.DB), ErrAdminExists); err != nil {
			return err
		}
		if err := insert(tx, &account); err != nil || apiToken == "" {
			return err
		}
		_, err := s.addToken(tx, account.ID, "PORTICO_ADMIN_TOKEN", apiToken)
		return err
	})
	return account, err
}
