// Package accounts holds the use cases for people: signing up and in, tokens, roles and teams.
package accounts

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"portico/internal/applications"
	"portico/internal/notify"
	"portico/internal/platform/store"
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

// Filter narrows the list of accounts.
type Filter struct {
	models.ListQuery
	Role models.Role `query:"role"`
}

var Listing = store.Listing{
	Search: []string{"{name}", "[email]"},
	Order:  store.Orders{"name": "lower(name)", "email": "email", "updated_at": "updated_at", "last_active_at": store.Nullable("last_active_at")},
}

// List is for admins.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Account], error) {
	if err := models.FirstError(actor.NeedAdmin(), models.CheckFilter("role", models.Roles, filter.Role)); err != nil {
		return models.Page[models.Account]{}, err
	}
	return store.List[models.Account](store.WhereAny(s.store.Read(ctx), "role", filter.Role), Listing, filter.ListQuery)
}

// Get is for admins.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.Account, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Account{}, err
	}
	return loadAccount(s.store.Read(ctx), id)
}

func loadAccount(db *gorm.DB, id string) (models.Account, error) {
	return store.One[models.Account](db.Where("id = ?", id), "Developer")
}

// Prune deletes sign-ins, links, invitations and throttles that have run out.
func (s *Service) Prune(ctx context.Context) error {
	now := s.store.Now()
	return errors.Join(
		s.store.Prune(ctx, "sign_ins", "digest", "expires_at < ?", now),
		s.store.Prune(ctx, "account_links", "digest", "expires_at < ?", now),
		s.store.Prune(ctx, "invitations", "id", "expires_at < ?", now),
		s.store.Prune(ctx, "throttles", "digest", "resets_at < ?", now))
}

// ByAddress is for admins, and for the commands, which know accounts by their address.
func (s *Service) ByAddress(ctx context.Context, actor models.Actor, email string) (models.Account, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.Account{}, err
	}
	email = models.FoldEmail(email)
	return store.One[models.Account](s.store.Read(ctx).Where("email = ?", email), "Account "+email)
}

func (s *Service) noteActivity(ctx context.Context, account models.Account) {
	if s.store.Now().Sub(models.Deref(account.LastActiveAt)) > lastUseStep {
		s.store.Note(ctx, "an account's last activity", func(tx *store.Tx) error {
			return tx.Model(&models.Account{ID: account.ID}).UpdateColumn("last_active_at", tx.Now).Error
		})
	}
}
