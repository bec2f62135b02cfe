package permit_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/models"
)

func TestMain(m *testing.M) { pt.Main(m) }

// world is a database without a server, and the rows that a test has put into it.
type world struct {
	t     *testing.T
	store *store.Store
	db    *gorm.DB
}

func eachWorld(t *testing.T, test func(t *testing.T, w world)) {
	pt.OnBoth(t, func(t *testing.T, kind pt.Database) {
		config := kind.Migrated(t)
		config.Log = slog.New(slog.DiscardHandler)
		config.Timeouts = store.SameTimeouts(pt.Never)
		config.Clock = func() time.Time { return pt.Start }
		db, err := store.Open(t.Context(), config)
		pt.Must(t, err)
		t.Cleanup(func() { pt.Must(t, db.Close()) })
		test(t, world{t, db, db.Read(t.Context())})
	})
}

func (w world) write(change func(*store.Tx) *gorm.DB) {
	w.t.Helper()
	pt.Must(w.t, w.store.Record(w.t.Context(), func(tx *store.Tx) error { return change(tx).Error }))
}

func (w world) add(rows ...any) {
	w.t.Helper()
	for _, row := range rows {
		w.write(func(tx *store.Tx) *gorm.DB { return tx.Create(row) })
	}
}

// team has an application with the same id.
func (w world) team(id string) {
	w.add(&models.Team{ID: id, Name: id}, &models.Application{ID: id, TeamID: id, Name: id, Active: true, Labels: models.Labels{}})
}

func (w world) account(account models.Account, teams ...string) models.Actor {
	account.Email = account.ID + "@example.com"
	w.add(&account)
	for _, team := range teams {
		w.add(&models.Member{TeamID: team, AccountID: account.ID, Role: models.TeamMember})
	}
	return models.Actor{Account: account}
}

func (w world) product(p models.Product, granted ...string) models.Product {
	p.PortalID = models.DefaultPortalID
	p.Slug = p.ID
	w.add(&p)
	for _, team := range granted {
		grant := models.ProductGrant{ProductID: p.ID, TeamID: team}
		w.add(&grant)
		p.Grants = append(p.Grants, grant)
	}
	return p
}

func (w world) ids(query *gorm.DB) []string {
	w.t.Helper()
	ids := []string{}
	pt.Must(w.t, query.Pluck("id", &ids).Error)
	slices.Sort(ids)
	return ids
}

// crowd is a world filled at random, with every kind of account and product.
type crowd struct {
	teams    []string
	actors   []models.Actor
	teamsOf  map[string][]string
	products []models.Product
}

func (w world) crowd(seed uint64) crowd {
	random := rand.New(rand.NewPCG(seed, 0))
	c := crowd{teamsOf: map[string][]string{}}
	for i := range 6 {
		c.teams = append(c.teams, fmt.Sprint("team-", i))
		w.team(c.teams[i])
	}
	someTeams := func() []string {
		return slices.DeleteFunc(slices.Clone(c.teams), func(string) bool { return random.IntN(4) > 0 })
	}
	for i := range 12 {
		account := models.Account{ID: fmt.Sprintf("account-%02d", i), Role: models.Roles[i%3], Disabled: random.IntN(3) == 0}
		c.teamsOf[account.ID] = someTeams()
		c.actors = append(c.actors, w.account(account, c.teamsOf[account.ID]...))
	}
	for _, kind := range []models.ProductType{models.ProductGateway, models.ProductExternal} {
		for _, status := range models.ProductStatuses {
			for _, visibility := range []models.Visibility{models.VisiblePublic, models.VisibleLoggedIn, models.VisibleTeams, models.VisibleTeams} {
				c.products = append(c.products, w.product(models.Product{
					ID: fmt.Sprintf("product-%02d", len(c.products)), TeamID: c.teams[random.IntN(len(c.teams))],
					Type: kind, Status: status, Visibility: visibility, CanViewUnsubscribed: random.IntN(2) == 0,
				}, someTeams()...))
			}
		}
	}
	return c
}
