package accounts

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

var newSession = &gorm.Session{}

// TeamFilter narrows the list of teams.
type TeamFilter struct {
	models.ListQuery
	// Own keeps an admin's list to the admin's teams.
	Own bool
	// Grantable lists every team to a provider, who may grant a product to any.
	Grantable bool
	IDs       []string
}

// Teams lists the actor's teams, or all for an admin.
func (s *Service) Teams(ctx context.Context, actor models.Actor, filter TeamFilter) (models.Page[models.Team], error) {
	db := s.store.Read(ctx)
	var teams *gorm.DB
	switch {
	case filter.Own:
		teams = permit.OwnTeams(db, actor)
	case filter.Grantable:
		teams = permit.GrantableTeams(db, actor)
	default:
		teams = permit.Teams(db, actor)
	}
	page, err := store.List[models.Team](store.WhereAny(teams, "id", filter.IDs...), store.ByName, filter.ListQuery)
	if err != nil || !filter.Grantable {
		return page, err
	}
	return page, nameOwners(db, actor, page.Items)
}

// Team returns one of the actor's teams.
func (s *Service) Team(ctx context.Context, actor models.Actor, id string) (models.Team, error) {
	return loadTeam(s.store.Read(ctx), actor, id)
}

func loadTeam(db *gorm.DB, actor models.Actor, id string) (models.Team, error) {
	return store.One[models.Team](permit.Teams(db, actor).Where("id = ?", id), "Team")
}

func ownedTeam(tx *store.Tx, id string) (models.Team, error) {
	team, err := loadTeam(tx.DB, tx.Actor, id)
	if err != nil {
		return team, err
	}
	return team, permit.NeedOwner(tx.DB, tx.Actor, id)
}

// TeamInput creates or changes a team.
type TeamInput struct {
	Name     models.Opt[string] `json:"name" required:"create" example:"Checkout"`
	SSOGroup models.Opt[string] `json:"sso_group" doc:"For admins: the identity provider's group that the team follows, up to 256 characters."`
}

const maxGroup = 256

func (in TeamInput) applyTo(team *models.Team, actor models.Actor) error {
	group := team.SSOGroup
	in.Name.Apply(&team.Name)
	in.SSOGroup.Apply(&team.SSOGroup)
	err := models.FirstError(models.CleanName("name", &team.Name), models.CleanText("sso_group", &team.SSOGroup, maxGroup))
	switch {
	case err != nil || team.SSOGroup == group:
		return err
	case !actor.IsAdmin():
		return models.Forbidden("Only an admin can set sso_group.")
	case team.PersonalOf != nil:
		return models.Invalid("sso_group", "sso_group cannot be set on a personal team.")
	}
	return nil
}

// CreateTeam makes the actor its owner.
func (s *Service) CreateTeam(ctx context.Context, actor models.Actor, in TeamInput) (models.Team, error) {
	team := models.Team{ID: models.NewID()}
	if err := in.applyTo(&team, actor); err != nil {
		return team, err
	}
	err := s.store.Write(ctx, actor, func(tx *store.Tx) error {
		tx.Log("team.create", team.ID, team.Name, models.Diff(wire.Team{}, wire.Team{SSOGroup: team.SSOGroup})...)
		return insertTeam(tx, &team, actor.ID)
	})
	return team, err
}

func insertTeam(tx *store.Tx, team *models.Team, ownerID string) error {
	if err := tx.Create(team).Error; err != nil {
		return err
	}
	return tx.Create(&models.Member{TeamID: team.ID, AccountID: ownerID, Role: models.TeamOwner, Confirmed: true}).Error
}

// UpdateTeam is for its owners.
func (s *Service) UpdateTeam(ctx context.Context, actor models.Actor, id string, in TeamInput) (models.Team, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Team, error) {
		before, err := ownedTeam(tx, id)
		if err != nil {
			return before, err
		}
		team := before
		if err := in.applyTo(&team, actor); err != nil || team == before {
			return before, err
		}
		tx.Log("team.update", id, team.Name, models.Diff(wire.NewTeam(before), wire.NewTeam(team))...)
		return team, tx.Save(&team).Error
	})
}

// DeleteTeam refuses a personal team and one that still owns something.
func (s *Service) DeleteTeam(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		team, err := ownedTeam(tx, id)
		if err != nil {
			return err
		}
		if team.PersonalOf != nil {
			return models.Conflict("A personal team cannot be deleted.")
		}
		if err := store.Refuse(tx.Model(&models.Application{}).Where("team_id = ? AND NOT deleted", id), models.Conflict("The team still has applications. Move or delete them first.")); err != nil {
			return err
		}
		tx.Log("team.delete", id, team.Name)
		return dissolve(tx, team)
	})
}

func dissolve(tx *store.Tx, team models.Team) error {
	if err := store.Refuse(tx.Model(&models.Product{}).Where("team_id = ?", team.ID), models.Conflict("The team %s still owns products. Move them to another team first.", team.Name)); err != nil {
		return err
	}
	own := tx.Where("team_id = ?", team.ID).Session(newSession)
	if err := tx.Model(&team).Update("deleted", true).Error; err != nil {
		return err
	}
	if err := own.Delete(&models.Member{}).Error; err != nil {
		return err
	}
	if err := own.Delete(&models.Invitation{}).Error; err != nil {
		return err
	}
	return own.Delete(&models.ProductGrant{}).Error
}
