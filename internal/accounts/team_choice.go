package accounts

import (
	"context"
	"strings"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// TeamsForSteps are those that can decide a step, and any others among the ids. Each has its Owner.
func (s *Service) TeamsForSteps(ctx context.Context, actor models.Actor, also []string) ([]models.Team, error) {
	if err := actor.NeedProvider(); err != nil {
		return nil, err
	}
	db := s.store.Read(ctx)
	offered := db.Where("id IN (?) OR id IN ?", permit.DecidingTeams(db).Select("id"), also)
	teams, err := store.All[models.Team](offered.Order("personal_of IS NOT NULL, lower(name), id"))
	if err != nil {
		return nil, err
	}
	return teams, nameOwners(db, actor, teams)
}

// nameOwners tells teams of one name apart. Only an admin is shown the whole address.
func nameOwners(db *gorm.DB, actor models.Actor, teams []models.Team) error {
	owners, err := store.All[models.Member](db.Preload("Account").Where("team_id IN ? AND role = ?", models.Map(teams, func(t models.Team) string { return t.ID }), models.TeamOwner).
		Order("created_at DESC"))
	first := models.Index(owners, func(m models.Member) string { return m.TeamID })
	for i, team := range teams {
		owner := first[team.ID].Account
		_, where, _ := strings.Cut(owner.Email, "@")
		if actor.IsAdmin() {
			where = owner.Email
		}
		teams[i].Owner = strings.Trim(owner.Name+", "+where, ", ")
	}
	return err
}
