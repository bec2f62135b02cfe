package subscriptions_test

import (
	"testing"

	pt "portico/internal/portaltest"
)

func note(text string) pt.J { return pt.J{"text": text, "internal": true} }

func TestAFormerStepReadsNothingThatCameAfterIt(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		request := c.dev.Request(c.app, "maps").Is(201)
		sub, first := "/subscriptions/"+request.ID(), "/approvals/"+request.S("approval_id")
		open := func() string { return "/approvals/" + c.dev.Get(sub).S("approval_id") }
		c.security.Create(first+"/messages", note("Before"))
		c.security.Get(first + "/context")
		c.security.Post(first+"/accept", nil)
		c.Admin.Patch("/api_products/maps", pt.J{"approval_steps": c.steps("Legal")})
		c.legal.Create(open()+"/messages", note("Later note"))
		c.dev.Create(sub+"/messages", pt.J{"text": "Later answer"})
		second := open()
		c.legal.Post(second+"/accept", nil)
		c.dev.Request(c.dev.Application("Later application"), "maps").Is(201)
		c.Admin.Patch("/api_products/maps", pt.J{"approval_steps": nil})
		c.dev.Post(sub+"/request_renewal", pt.J{"reason": "Later reason"})

		pt.Equal(t, "the first step", c.security.Get(first+"/messages").Pluck("text"), []string{"Before"})
		pt.Equal(t, "the second step", c.legal.Get(second+"/messages").Pluck("text"), []string{"Before", "Later note", "Later answer"})
		pt.Equal(t, "an admin", c.Admin.Get(first+"/messages").S("total"), "4")
		c.security.Do("GET", first+"/context", nil).Is(403, "decided")
		pt.Lacks(t, c.SignIn(c.security.Email).Get("/provider"+first).Says("Before").Body, "Later", "no other subscription")
	})
}

func TestNobodyOnTheSideThatAsksReadsTheNotes(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		mate, neutral := e.Developer("mate"), e.Account("neutral", "admin")
		asker, editor, bystander := e.Account("asker", "provider"), e.Account("editor", "admin"), e.Account("bystander", "admin")
		staying := e.Account("staying", "admin")
		team := mate.Create("/teams", pt.J{"name": "Shop"}).ID()
		dragged := e.Account("dragged", "admin")
		for _, member := range []*pt.Client{asker, editor, dragged, staying} {
			mate.Create("/teams/"+team+"/members", pt.J{"email": member.Email})
		}
		e.Admin.Create("/teams/"+team+"/members", pt.J{"email": bystander.Email})
		leave := func(member *pt.Client) { member.Delete("/teams/" + team + "/members/" + member.ID) }
		asker.Create("/api_products", pt.J{"id": "maps", "name": "Maps", "status": "published"})
		sub := "/subscriptions/" + asker.Request(mate.Create("/applications", pt.J{"name": "Shop", "team_id": team}).ID(), "maps").Is(201).ID()
		editor.Patch(sub, pt.J{"use_case": "Edited"})
		open := "/approvals/" + mate.Patch(sub, pt.J{"use_case": "Edited again"}).S("approval_id")
		leave(asker)
		leave(editor)
		neutral.Create(open+"/messages", note("Doubtful"))
		written := "messages WHERE hidden_from LIKE '%bystander%'"
		e.Exec("UPDATE messages SET hidden_from = ''")
		e.Exec(pt.Find(t, pt.Read(t, "../../migrations/00013_privacy.sql"), `UPDATE messages[^;]+`))
		pt.Equal(t, "notes that the upgrade hides", e.Count(written), 1)
		neutral.Create(open+"/messages", note("Doubtful again"))
		leave(bystander)
		leave(dragged)

		pt.Equal(t, "one who was only added, and has left", dragged.Get(open+"/messages").Pluck("text"), []string{"Doubtful", "Doubtful again"})
		for _, reader := range []*pt.Client{asker, editor, bystander, staying, staying.With("X-Portal-Developer-ID", neutral.ID)} {
			pt.Equal(t, reader.Email, reader.Get(open+"/messages").S("total"), "0")
			pt.Lacks(t, e.SignIn(reader.Email).Get("/provider"+open).Says().Body, "Doubtful")
		}
		e.SignIn(staying.Email).Get("/provider" + open).Says("You are on the side that asks")
		staying.Create(open+"/messages", note("My own"))
		pt.Equal(t, "a note of one's own", staying.Get(open+"/messages").Pluck("text"), []string{"My own"})
	})
}
