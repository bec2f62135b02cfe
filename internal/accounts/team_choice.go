package accounts

import (
	"context"
	"strings"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// TeamsWithProviders are those that can decide a step, and any others among the ids. Each has its Owner.
func (s *Service) TeamsWithProviders(ctx context.Context, actor models.Actor, also []string) ([]models.Team, error) {
	if err := actor.NeedProvider(); err != nil {
		return nil, err
	}
	const staffed = "id IN (SELECT team_id FROM members JOIN accounts a ON a.id = account_id WHERE a.role <> 'developer' AND NOT a.disabled)"
	db := s.store.Read(ctx)
	teams, err := store.All[models.Team](db.Where("(NOT deleted AND "+staffed+") OR id IN ?", also).Order("personal_of IS NOT NULL, lower(name), id"))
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
