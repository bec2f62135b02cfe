package permit_test

import (
	"fmt"
	"slices"
	"testing"

	"portico/internal/permit"
	pt "portico/internal/portaltest"
	"portico/models"
)

// These tests hold together the forms of one rule, on rows chosen at random.

func eachCrowd(t *testing.T, test func(t *testing.T, w world, c crowd)) {
	t.Parallel()
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			eachWorld(t, func(t *testing.T, w world) { test(t, w, w.crowd(seed)) })
		})
	}
}

func TestSQLAndGoAgreeOnWhatIsOpenToATeam(t *testing.T) {
	eachCrowd(t, func(t *testing.T, w world, c crowd) {
		openByGrant := 0
		for _, team := range c.teams {
			inSQL := w.ids(w.db.Table("products").Where(permit.OpenToSQL("?"), team))
			for _, product := range c.products {
				open := permit.OpenTo(product, team)
				pt.Equal(t, product.ID+" for "+team+" in SQL", slices.Contains(inSQL, product.ID), open)
				pt.Equal(t, product.ID+" for "+team+" by the older name", product.OpenTo(team), open) //nolint:staticcheck // It must go on agreeing.
				if open && permit.NeedsGrant(product.Visibility) {
					openByGrant++
				}
			}
		}
		pt.Equal(t, "the rows include a grant that opens a product", openByGrant > 0, true)
	})
}

func TestListsAndRightsAgreeOnEveryProduct(t *testing.T) {
	eachCrowd(t, func(t *testing.T, w world, c crowd) {
		all := models.Map(c.products, func(p models.Product) string { return p.ID })
		for _, actor := range append(c.actors, models.Actor{}) {
			seen := w.ids(permit.Products(w.db, actor))
			readable := w.ids(permit.Readable(w.db, actor, pt.Start))
			managed := w.ids(permit.Managed(w.db.Table("products"), actor, "id"))
			rights, err := permit.RightsOver(w.db, actor, all, pt.Start)
			pt.Must(t, err)
			for _, product := range c.products {
				name := actor.ID + " and " + product.ID
				manages, err := permit.Manages(w.db, actor, product.ID)
				pt.Must(t, err)
				pt.Equal(t, name+": the list of managed products", slices.Contains(managed, product.ID), manages)
				pt.Equal(t, name+": the right to manage", rights[product.ID].Manages(), manages)
				reads := rights[product.ID].Readable()
				pt.Equal(t, name+": the list of readable products", slices.Contains(readable, product.ID), reads)
				sees := slices.Contains(seen, product.ID)
				open := slices.ContainsFunc(c.teamsOf[actor.ID], func(team string) bool { return permit.OpenTo(product, team) })
				if (manages && !reads) || ((reads || open) && !sees) {
					t.Errorf("%s: manages %t, reads %t, open %t, sees %t", name, manages, reads, open, sees)
				}
			}
		}
	})
}

func TestATeamCanDecideAStepIfAMemberFindsItsApproval(t *testing.T) {
	eachCrowd(t, func(t *testing.T, w world, c crowd) {
		for _, team := range c.teams {
			w.add(&models.Approval{ID: team, ProductID: &c.products[0].ID, StepTeamID: team})
		}
		deciding := w.ids(permit.DecidingTeams(w.db))
		for _, team := range c.teams {
			deciders := w.ids(permit.Deciders(w.db, team))
			memberDecides := false
			for _, actor := range c.actors {
				decides := !actor.Disabled && slices.Contains(w.ids(permit.Approvals(w.db.Table("approvals"), actor)), team)
				pt.Equal(t, actor.ID+" is a decider for "+team, slices.Contains(deciders, actor.ID), decides)
				memberDecides = memberDecides || (decides && slices.Contains(c.teamsOf[actor.ID], team))
			}
			pt.Equal(t, team+" can decide", slices.Contains(deciding, team), memberDecides)
		}
	})
}
