package accounts

import (
	"cmp"
	"context"
	"strings"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Input is an account as an admin creates or changes it.
type Input struct {
	DeveloperID string                  `json:"developer_id" doc:"On create, becomes the id." required:"either"`
	Email       models.Opt[string]      `json:"email" doc:"Required, unless developer_id is given: the account then has no address and no sign-in." required:"either" example:"partner@example.com"`
	Name        models.Opt[string]      `json:"name"`
	Password    models.Opt[string]      `json:"password" doc:"Without one the account cannot sign in with a password."`
	Role        models.Opt[models.Role] `json:"role"`
	Disabled    models.Opt[bool]        `json:"disabled"`
	Verified    models.Opt[bool]        `json:"verified" doc:"true vouches that the address is its present holder's. So does giving a new address."`
}

// Create is for admins. The address counts as verified.
func (s *Service) Create(ctx context.Context, actor models.Actor, in Input) (account models.Account, err error) {
	account = models.Account{
		ID: strings.TrimSpace(in.DeveloperID), Email: in.Email.Value, Name: in.Name.Value,
		Role: cmp.Or(in.Role.Value, models.RoleDeveloper), Disabled: in.Disabled.Value, Verified: true,
	}
	check := clean
	if account.ID != "" && account.Email == "" && in.Password.Value == "" {
		check = cleanWithoutAddress
	}
	if err := models.FirstError(actor.NeedAdmin(), check(&account)); err != nil {
		return account, err
	}
	if in.Password.Value != "" {
		if account.PasswordHash, err = s.hasher.hash(ctx, "password", in.Password.Value); err != nil {
			return account, err
		}
	}
	err = s.store.Write(ctx, actor, func(tx *store.Tx) error { return insert(tx, &account) })
	return account, err
}

func clean(account *models.Account) error {
	if err := models.CleanEmail("email", &account.Email); err != nil {
		return err
	}
	return cleanWithoutAddress(account)
}

func cleanWithoutAddress(account *models.Account) error {
	local, _, _ := strings.Cut(account.Email, "@")
	account.ID = cmp.Or(account.ID, models.NewID())
	account.Name = cmp.Or(strings.TrimSpace(account.Name), local, account.ID)
	return models.FirstError(models.CheckID("developer_id", account.ID), models.CleanName("name", &account.Name), models.CheckOneOf("role", account.Role, models.Roles...))
}

const emailTaken = "An account with the address %s already exists."

// PersonalTeam is the team that every account is made with.
func PersonalTeam(account models.Account) models.Team {
	return models.Team{ID: models.NewID(), Name: models.Excerpt(account.Name, models.MaxName-11) + " (personal)", PersonalOf: &account.ID}
}

// insert stores an account with its personal team.
func insert(tx *store.Tx, account *models.Account) error {
	if err := store.Refuse(tx.Model(&models.Account{}).Where("id = ?", account.ID), models.Duplicate("developer_id", "An account with the id %s already exists.", account.ID)); err != nil {
		return err
	}
	if err := store.IfDuplicate(tx.Create(account).Error, "email", emailTaken, account.Email); err != nil {
		return err
	}
	if tx.Actor.Name == "" {
		tx.Actor = models.Actor{Account: *account}
	}
	tx.Log("account.create", account.ID, account.Name, models.Change{Field: "email", To: account.Email}, models.Change{Field: "role", To: string(account.Role)})
	team := PersonalTeam(*account)
	if err := insertTeam(tx, &team, account.ID); err != nil {
		return err
	}
	return joinInvited(tx, *account)
}

func needAnotherAdmin(tx *store.Tx, account models.Account) error {
	if account.Role != models.RoleAdmin || account.Disabled {
		return nil
	}
	others := tx.Model(&models.Account{}).Where("role = 'admin' AND NOT disabled AND NOT waiting AND id <> ?", account.ID).Where(store.HasAddress)
	return store.Require(others, models.Conflict("This is the last admin, who cannot be removed, disabled or demoted."))
}

// Update is for admins. A new password or a disabling ends the account's sign-ins.
func (s *Service) Update(ctx context.Context, actor models.Actor, id string, in Input) (_ models.Account, err error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Account{}, err
	}
	var hash string
	if in.Password.Value != "" {
		if hash, err = s.hasher.hash(ctx, "password", in.Password.Value); err != nil {
			return models.Account{}, err
		}
	}
	return s.edit(ctx, actor, id, func(tx *store.Tx, account models.Account) (_ models.Account, err error) {
		if hash != "" {
			if account, err = s.givePassword(tx, account, hash); err != nil {
				return account, err
			}
		}
		if in.Verified.Value || (in.Email.Set && models.FoldEmail(in.Email.Value) != account.Email) {
			account.Verified = true
		}
		if in.Disabled.Value && !account.Disabled {
			account.Generation++
		}
		in.Email.Apply(&account.Email)
		in.Name.Apply(&account.Name)
		in.Role.Apply(&account.Role)
		in.Disabled.Apply(&account.Disabled)
		return account, nil
	})
}

// Rename changes the actor's own name.
func (s *Service) Rename(ctx context.Context, actor models.Actor, name string) (models.Account, error) {
	if err := models.CleanName("name", &name); err != nil {
		return models.Account{}, err
	}
	return s.edit(ctx, actor, actor.ID, func(_ *store.Tx, account models.Account) (models.Account, error) {
		account.Name = name
		return account, nil
	})
}

// accountEdit gets an account as it is under the write lock, and returns it as it should be.
type accountEdit func(*store.Tx, models.Account) (models.Account, error)

// edit is a use case that changes one account. Its caller has checked permission.
func (s *Service) edit(ctx context.Context, actor models.Actor, id string, edit accountEdit) (models.Account, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Account, error) {
		before, err := loadAccount(tx.DB, id)
		if err != nil {
			return before, err
		}
		account, err := edit(tx, before)
		if err != nil {
			return before, err
		}
		return s.save(tx, before, account)
	})
}

// administer is edit for admins alone.
func (s *Service) administer(ctx context.Context, actor models.Actor, id string, edit accountEdit) (models.Account, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Account{}, err
	}
	// Disabling an account is among these.
	return s.edit(store.Urgent(ctx), actor, id, edit)
}

// save stores an edited account with all that follows from the edit.
func (s *Service) save(tx *store.Tx, before, account models.Account) (models.Account, error) {
	check := clean
	if before.Email == "" && account.Email == "" && account.PasswordHash == "" {
		check = cleanWithoutAddress
	}
	if err := check(&account); err != nil {
		return before, err
	}
	if account.Role != models.RoleAdmin || account.Disabled {
		if err := needAnotherAdmin(tx, before); err != nil {
			return before, err
		}
	}
	changes := models.Diff(wire.NewDeveloper(before), wire.NewDeveloper(account))
	if account.PasswordHash != before.PasswordHash {
		changes = append(changes, models.Change{Field: "password", From: wire.Masked, To: wire.Masked})
	}
	if len(changes) > 0 {
		tx.Log("account.update", account.ID, account.Name, changes...)
	}
	teams, err := watchTeamsOf(tx, account.ID)
	if err != nil {
		return before, err
	}
	if err := store.IfDuplicate(tx.Save(&account).Error, "email", emailTaken, account.Email); err != nil {
		return before, err
	}
	if err := teams.recordChanges(tx); err != nil {
		return before, err
	}
	if err := s.endOutdated(tx, before, account); err != nil {
		return before, err
	}
	return account, joinInvited(tx, account)
}

// endOutdated ends the sign-ins, tokens and links that rested on what has changed.
func (s *Service) endOutdated(tx *store.Tx, before, account models.Account) error {
	own := tx.Where("account_id = ?", account.ID).Session(newSession)
	newGeneration := account.Generation != before.Generation
	if newGeneration {
		if err := own.Delete(&models.APIToken{}).Error; err != nil {
			return err
		}
	}
	if account.Email != before.Email {
		if err := own.Delete(&models.AccountLink{}).Error; err != nil {
			return err
		}
	}
	if !newGeneration && account.PasswordHash == before.PasswordHash {
		return nil
	}
	if err := endSignIns(tx, account.ID, ""); err != nil {
		return err
	}
	if err := endTrialKeys(tx, gorm.Expr("account_id = ?", account.ID)); err != nil {
		return err
	}
	if err := own.Where("purpose = ?", models.LinkReset).Delete(&models.AccountLink{}).Error; err != nil {
		return err
	}
	return s.forgetAttempts(tx, signInThrottle, account.Email)
}
