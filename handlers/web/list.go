package web

import (
	"github.com/a-h/templ"

	"portico/internal/accounts"
	"portico/models"
)

// MyTeams lists the actor's teams for a picker, the personal one first.
func (c *Context) MyTeams() ([]models.Team, error) {
	teams, err := models.Every(func(q models.ListQuery) (models.Page[models.Team], error) {
		return c.App.Accounts.Teams(c.Ctx, c.Actor, accounts.TeamFilter{ListQuery: q, Own: true})
	})
	for i, team := range teams {
		if models.Deref(team.PersonalOf) == c.Actor.ID {
			copy(teams[1:], teams[:i])
			teams[0] = team
		}
	}
	return teams, err
}

// List is a page that shows one list, with its filter in the URL.
func List[Filter, Item any](load func(*Context, Filter) (models.Page[Item], error), view func(models.Page[Item]) templ.Component) Handler {
	return func(c *Context) error {
		filter, err := Query[Filter](c)
		if err != nil {
			return err
		}
		page, err := load(c, filter)
		if err != nil {
			return err
		}
		return c.Page(view(page))
	}
}

// Rough is a query for a page's list, which does not count far past its page.
func Rough(q models.ListQuery) models.ListQuery {
	q.Rough = true
	return q
}

// First is a query for the start of a list.
func First(size int) models.ListQuery { return models.ListQuery{PageSize: size, Rough: true} }

// Alphabetical orders by name unless the URL says otherwise.
func Alphabetical(q models.ListQuery) models.ListQuery {
	if q.OrderBy == "" {
		q.OrderBy, q.Direction = "name", "asc"
	}
	return Rough(q)
}
