// Package applications holds the use cases for developers' applications.
package applications

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"portico/internal/gateway"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/subscriptions"
	"portico/internal/wire"
	"portico/models"
)

// Service holds the use cases.
type Service struct {
	store         *store.Store
	subscriptions *subscriptions.Service
}

func New(db *store.Store, subs *subscriptions.Service) *Service {
	return &Service{store: db, subscriptions: subs}
}

// Input creates or changes an application.
type Input struct {
	Name   models.Opt[string]        `json:"name" doc:"Unique in its team." required:"create" example:"Web shop"`
	Desc   models.Opt[string]        `json:"desc"`
	Labels models.Opt[models.Labels] `json:"labels"`
	TeamID models.Opt[string]        `json:"team_id" doc:"The caller's personal team by default."`
	Active models.Opt[bool]          `json:"active"`
}

// Filter narrows a list.
type Filter struct {
	models.ListQuery
	TeamID    string        `query:"team_id"`
	ProductID string        `query:"api_product_id" doc:"Those with a subscription to it that has not ended. Each then has its subscription_status."`
	Labels    models.Labels `query:"labels" doc:"labels[key]=value; all must match."`
	// Own keeps an admin's list to the admin's teams.
	Own bool
}

var Listing = store.Listing{
	Search: []string{"{name}", "{description}"},
	Order:  store.Orders{"name": "lower(name)", "updated_at": "updated_at"},
	Load:   func(db *gorm.DB) *gorm.DB { return db.Preload("Team") },
}

// List returns the applications of the actor's teams, or all for an admin.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Application], error) {
	query := permit.Applications(s.store.Read(ctx), actor)
	if filter.Own {
		query = permit.OwnApplications(s.store.Read(ctx), actor)
	}
	query = store.WhereAny(query, "team_id", filter.TeamID)
	if filter.ProductID != "" {
		query = query.Where("id IN (SELECT application_id FROM subscriptions WHERE product_id = ? AND "+store.Live+")", filter.ProductID)
	}
	return store.List[models.Application](store.WithLabels(query, filter.Labels), Listing, filter.ListQuery)
}

// Labels returns those in use on the applications that the actor sees.
func (s *Service) Labels(ctx context.Context, actor models.Actor) (models.LabelValues, error) {
	return store.LabelsIn(permit.Applications(s.store.Read(ctx), actor))
}

// Get returns one of the actor's applications.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.Application, error) {
	return permit.Application(s.store.Read(ctx), actor, id)
}

// Create makes an application.
func (s *Service) Create(ctx context.Context, actor models.Actor, in Input) (models.Application, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Application, error) { return create(tx, in) })
}

func create(tx *store.Tx, in Input) (application models.Application, err error) {
	application = models.Application{ID: models.NewID(), Active: true, CreatedAt: tx.Now, Labels: models.Labels{}}
	before := application
	if application.Team, err = permit.OwningTeam(tx.DB, tx.Actor, in.TeamID.Value); err != nil {
		return application, err
	}
	if err := tx.ConfirmMember(application.Team.ID); err != nil {
		return application, err
	}
	err = save(tx, "application.create", before, &application, in)
	return application, err
}

// CreateAndSubscribe adds a new application to a request. If the request is refused, there is no application either.
func (s *Service) CreateAndSubscribe(ctx context.Context, actor models.Actor, in Input, request subscriptions.Request) ([]models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) ([]models.Subscription, error) {
		application, err := create(tx, in)
		if err != nil {
			return nil, err
		}
		withNew := request
		withNew.ApplicationIDs, withNew.NewApplication = append(slices.Clone(request.ApplicationIDs), application.ID), true
		return s.subscriptions.SubscribeIn(tx, withNew)
	})
}

// Update changes the fields sent.
func (s *Service) Update(ctx context.Context, actor models.Actor, id string, in Input) (models.Application, error) {
	if in.Active.Set && !in.Active.Value {
		ctx = store.Urgent(ctx)
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Application, error) {
		application, err := permit.Application(tx.DB, actor, id)
		if err != nil {
			return application, err
		}
		before := application
		moved := in.TeamID.Value != "" && in.TeamID.Value != application.TeamID
		if moved {
			if application.Team, err = checkMove(tx, application, in.TeamID.Value); err != nil {
				return application, err
			}
		}
		if err := save(tx, "application.update", before, &application, in); err != nil {
			return application, err
		}
		if moved {
			if err := tx.ConfirmMember(application.Team.ID); err != nil {
				return application, err
			}
			if err := subscriptions.Moved(tx, application); err != nil {
				return application, err
			}
		}
		if moved || application.Active != before.Active {
			return application, gateway.Changed(tx, models.ScopeApplication, id)
		}
		return application, nil
	})
}

// checkMove refuses a move that would cost the application a subscription.
func checkMove(tx *store.Tx, application models.Application, teamID string) (models.Team, error) {
	team, err := permit.OwningTeam(tx.DB, tx.Actor, teamID)
	if err != nil {
		return team, err
	}
	if err := permit.NeedOwner(tx.DB, tx.Actor, application.TeamID); err != nil {
		return team, err
	}
	subscribed := tx.Model(&models.Subscription{}).Select("product_id").Where("application_id = ? AND status <> 'retired'", application.ID).Where(store.Live)
	closed, found, err := store.Maybe[models.Product](tx.Where("id IN (?)", subscribed).Where("NOT "+permit.OpenToSQL("?"), teamID))
	if found {
		err = models.Conflict("%s is not open to the team %s. Cancel that subscription first.", closed.Title(), team.Name)
	}
	return team, err
}

func save(tx *store.Tx, action string, before models.Application, application *models.Application, in Input) (err error) {
	in.Name.Apply(&application.Name)
	in.Desc.Apply(&application.Description)
	in.Labels.Apply(&application.Labels)
	in.Active.Apply(&application.Active)
	application.TeamID = application.Team.ID
	application.Labels, err = application.Labels.Clean()
	if err := models.FirstError(models.CleanName("name", &application.Name), models.CleanText("desc", &application.Description, models.MaxDescription), err); err != nil {
		return err
	}
	changes := models.Diff(wire.NewApplication(before), wire.NewApplication(*application))
	if len(changes) == 0 {
		return nil
	}
	tx.Log(action, application.ID, application.Name, changes...)
	application.UpdatedAt = tx.Now
	return store.IfDuplicate(tx.Save(application).Error, "name", "The team already has an application named %q.", application.Name)
}

// DeactivateIn makes an application inactive, inside a larger change whose caller has checked permission.
func DeactivateIn(tx *store.Tx, application models.Application) error {
	if err := tx.Model(&application).Update("active", false).Error; err != nil {
		return err
	}
	tx.Log("application.update", application.ID, application.Name, models.Change{Field: "active", From: "true", To: "false"})
	return gateway.Changed(tx, models.ScopeApplication, application.ID)
}

// Delete ends an application's credentials and cancels its subscriptions.
func (s *Service) Delete(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		application, err := permit.Application(tx.DB, actor, id)
		if err != nil {
			return err
		}
		return s.DeleteIn(tx, application)
	})
}

// DeleteIn is Delete inside a larger change whose caller has checked permission.
func (s *Service) DeleteIn(tx *store.Tx, application models.Application) error {
	tx.Log("application.delete", application.ID, application.Name)
	tx.AccessChanged(models.ScopeApplication, application.ID)
	if err := tx.Model(&application).Update("deleted", true).Error; err != nil {
		return err
	}
	if err := tx.Where("application_id = ?", application.ID).Delete(&models.Credential{}).Error; err != nil {
		return err
	}
	if err := tx.Model(&models.Product{}).Where("provider_application_id = ?", application.ID).Update("provider_application_id", nil).Error; err != nil {
		return err
	}
	return s.subscriptions.CascadeApplication(tx, application.ID)
}
