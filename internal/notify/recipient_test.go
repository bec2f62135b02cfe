package notify_test

import (
	"slices"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/models"
)

func TestReplayMailsNobodyWhoHasLeft(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		owner, dev, provider := e.Developer("owner"), e.Developer("dev"), e.Account("provider", "provider")
		consumers, providers := owner.Create("/teams", pt.J{"name": "Shop"}).ID(), e.Admin.Create("/teams", pt.J{"name": "Maps"}).ID()
		owner.Create("/teams/"+consumers+"/members", pt.J{"email": dev.Email})
		e.Admin.Create("/teams/"+providers+"/members", pt.J{"email": provider.Email})
		list := e.Admin.Create("/contact_points", pt.J{"name": "List", "type": "email", "addresses": []string{"listed@example.com"}}).ID()
		e.Product("maps", pt.J{"team_id": providers, "credential_policy": "issue_new", "send_credentials": true, "notifications": []pt.J{{"contact_point_id": list}}})
		dev.Subscribe(dev.Create("/applications", pt.J{"name": "app", "team_id": consumers}).ID(), "maps")
		e.Settle()
		deliveries := e.Admin.Get("/deliveries").List()
		for _, delivery := range deliveries {
			e.Admin.Post("/deliveries/"+delivery.ID()+"/replay", nil)
		}
		e.Settle()
		pt.Equal(t, "mails while all are there", len(box.Take()), 2*len(deliveries))

		owner.Delete("/teams/" + consumers + "/members/dev")
		e.Admin.Delete("/teams/" + providers + "/members/provider")
		e.Admin.Patch("/contact_points/"+list, pt.J{"addresses": []string{"other@example.com"}})
		for _, delivery := range deliveries {
			if reply := e.Admin.Do("POST", "/deliveries/"+delivery.ID()+"/replay", nil); delivery.S("target") != pt.AdminEmail {
				reply.Is(409, "no longer")
			}
		}
		e.Settle()
		pt.Equal(t, "recipients", models.Map(box.Take(), func(m pt.Mail) string { return m.To }), []string{pt.AdminEmail, pt.AdminEmail})
	})
}

func TestARetryMailsNobodyWhoHasLeft(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, box *pt.Mailbox) {
		dev := e.Subscriber("dev", e.Product("maps"))
		e.Settle()
		box.Take()
		box.Refuse(dev.Email, slices.Repeat([]int{451}, 100)...)
		e.Admin.Post(dev.Sub+"/suspend", nil)
		e.Admin.Patch("/developers/dev", pt.J{"disabled": true})
		need.Eventually(t, "the mail is dropped", func() bool { return e.Count("deliveries WHERE status = 'pending'") == 0 })
		pt.Equal(t, "its status", e.Admin.Get("/deliveries").List()[0].S("status"), "skipped")
	})
}
