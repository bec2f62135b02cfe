// Package accounts holds the use cases for people: signing up and in, tokens, roles and teams.
package accounts

import (
	"cmp"
	"context"
	"strings"

	"portico/internal/applications"
	"portico/internal/notify"
	"portico/internal/store"
	"portico/internal/wire"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store        *store.Store
	notify       *notify.Service
	applications *applications.Service
	hasher       *hasher
}

// New takes the memory of one password hash in KiB; zero means the default.
func New(db *store.Store, notifier *notify.Service, apps *applications.Service, hashMemory uint32) *Service {
	return &Service{store: db, notify: notifier, applications: apps, hasher: newHasher(hashMemory, db.Timeouts.Hash)}
}

// Input is an account as an admin creates or changes it.
type Input struct {
	DeveloperID string                  `json:"developer_id" doc:"On create, becomes the id."`
	Email       models.Opt[string]      `json:"email"`
	Name        models.Opt[string]      `json:"name"`
	Password    models.Opt[string]      `json:"password" doc:"Without one the account cannot sign in with a password."`
	Role        models.Opt[models.Role] `json:"role"`
	Disabled    models.Opt[bool]        `json:"disabled"`
}

// Filter narrows the list of accounts.
type Filter struct {
	models.ListQuery
	Role models.Role `query:"role"`
}

var listing = store.Listing{Search: []string{"{name}", "[email]"}, Order: store.Orders{"name": "lower(name)", "email": "email"}}

// List is for admins.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Account], error) {
	if err := models.FirstError(actor.NeedAdmin(), models.CheckFilter("role", models.Roles, filter.Role)); err != nil {
		return models.Page[models.Account]{}, err
	}
	return store.List[models.Account](store.WhereAny(s.store.Read(ctx), "role", filter.Role), listing, filter.ListQuery)
}

// Get is for admins.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.Account, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Account{}, err
	}
	return store.One[models.Account](s.store.Read(ctx).Where("id = ?", id), "Developer")
}

// Create is for admins. The address counts as verified.
func (s *Service) Create(ctx context.Context, actor models.Actor, in Input) (account models.Account, err error) {
	account = models.Account{
		ID: strings.TrimSpace(in.DeveloperID), Email: in.Email.Value, Name: in.Name.Value,
		Role: cmp.Or(in.Role.Value, models.RoleDeveloper), Disabled: in.Disabled.Value, Verified: true,
	}
	if err := models.FirstError(actor.NeedAdmin(), clean(&account)); err != nil {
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
	local, _, _ := strings.Cut(account.Email, "@")
	account.ID, account.Name = cmp.Or(account.ID, models.NewID()), cmp.Or(strings.TrimSpace(account.Name), local)
	return models.FirstError(models.CheckID("developer_id", account.ID), models.CleanName("name", &account.Name), models.CheckOneOf("role", account.Role, models.Roles...))
}

const emailTaken = "An account with the address %s already exists."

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
	team := models.Team{ID: models.NewID(), Name: models.Excerpt(account.Name, models.MaxName-11) + " (personal)", PersonalOf: &account.ID}
	if err := insertTeam(tx, &team, account.ID); err != nil {
		return err
	}
	return joinInvited(tx, *account)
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
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Account, error) {
		return s.update(tx, id, func(account *models.Account) {
			in.Email.Apply(&account.Email)
			in.Name.Apply(&account.Name)
			in.Role.Apply(&account.Role)
			in.Disabled.Apply(&account.Disabled)
			account.Verified = account.Verified || in.Email.Set
			account.PasswordHash = cmp.Or(hash, account.PasswordHash)
		})
	})
}

// update applies an edit with all that follows from it.
func (s *Service) update(tx *store.Tx, id string, edit func(*models.Account)) (models.Account, error) {
	account, err := store.One[models.Account](tx.Where("id = ?", id), "Developer")
	if err != nil {
		return account, err
	}
	before := account
	edit(&account)
	if err := clean(&account); err != nil {
		return account, err
	}
	if account.Role != models.RoleAdmin || account.Disabled {
		if err := needAnotherAdmin(tx, before); err != nil {
			return account, err
		}
	}
	changes := models.Diff(wire.NewDeveloper(before), wire.NewDeveloper(account))
	if account.PasswordHash != before.PasswordHash {
		changes = append(changes, models.Change{Field: "password", From: wire.Masked, To: wire.Masked})
	}
	if len(changes) > 0 {
		tx.Log("account.update", id, account.Name, changes...)
	}
	err = restaff(tx, id, func() error { return store.IfDuplicate(tx.Save(&account).Error, "email", emailTaken, account.Email) })
	if err != nil {
		return account, err
	}
	own := tx.Where("account_id = ?", id).Session(newSession)
	if account.Disabled || account.PasswordHash != before.PasswordHash {
		err = models.FirstError(own.Delete(&models.SignIn{}).Error, s.forgetFailures(tx, account.Email))
	}
	if account.Disabled || account.PasswordHash != before.PasswordHash || account.Email != before.Email {
		err = models.FirstError(err, own.Where("purpose = ? OR ?", models.LinkReset, account.Email != before.Email).Delete(&models.AccountLink{}).Error)
	}
	if account.Disabled {
		err = models.FirstError(err, own.Delete(&models.APIToken{}).Error)
	}
	return account, models.FirstError(err, joinInvited(tx, account))
}

func needAnotherAdmin(tx *store.Tx, account models.Account) error {
	if account.Role != models.RoleAdmin || account.Disabled {
		return nil
	}
	others := tx.Model(&models.Account{}).Where("role = 'admin' AND NOT disabled AND NOT waiting AND id <> ?", account.ID)
	return store.Require(others, models.Conflict("This is the last admin, who cannot be removed, disabled or demoted."))
}

// Rename changes the actor's own name.
func (s *Service) Rename(ctx context.Context, actor models.Actor, name string) (models.Account, error) {
	if err := models.CleanName("name", &name); err != nil {
		return models.Account{}, err
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Account, error) {
		return s.update(tx, actor.ID, func(account *models.Account) { account.Name = name })
	})
}

// Prune deletes sign-ins, links, invitations and throttles that have run out.
func (s *Service) Prune(ctx context.Context) error {
	now := s.store.Now()
	return models.FirstError(
		s.store.Prune(ctx, "sign_ins", "digest", "expires_at < ?", now),
		s.store.Prune(ctx, "account_links", "digest", "expires_at < ?", now),
		s.store.Prune(ctx, "invitations", "id", "expires_at < ?", now),
		s.store.Prune(ctx, "throttles", "digest", "resets_at < ?", now))
}
