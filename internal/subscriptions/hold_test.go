package subscriptions_test

import (
	"fmt"
	"testing"

	pt "portico/internal/portaltest"
)

func TestAcceptingABystanderLiftsNobodyElsesHold(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev, bystander := e.Subscriber("dev", e.Product("maps", pt.Auto)), e.Developer("bystander")
		e.Admin.Post(dev.Sub+"/suspend", nil)
		team := dev.Get("/teams").List()[0].ID()
		dev.Create("/teams/"+team+"/members", pt.J{"email": bystander.Email})
		serial := 0
		request := func(who *pt.Client, team, want string) pt.J {
			t.Helper()
			serial++
			sub := who.Request(who.Create("/applications", pt.J{"name": fmt.Sprint(serial), "team_id": team}).ID(), "maps").Is(201).J
			pt.Equal(t, fmt.Sprint("request ", serial), sub.S("status"), want)
			return sub
		}

		e.Admin.Post(approval(request(bystander, "", "wait_for_approval"), "accept"), nil)
		request(dev.Client, "", "wait_for_approval")
		request(bystander, "", "subscribed")
		e.Admin.Post(approval(request(bystander, team, "wait_for_approval"), "accept"), nil)
		own := request(dev.Client, "", "wait_for_approval")

		// An edit makes the editor the applicant, and the approver still learns of the hold.
		edited := bystander.Patch("/subscriptions/"+own.ID(), pt.J{"use_case": "Mine now"})
		pt.Has(t, e.Admin.Post(approval(edited, "accept"), nil).S("hold_reason"), "dev-app")
		e.Admin.Post(approval(request(dev.Client, "", "wait_for_approval"), "accept"), nil)
		request(dev.Client, "", "subscribed")
	})
}

func TestAcceptingLiftsNoHoldOfWhichTheApproverWasNotTold(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		earlier := dev.Request(dev.Application("earlier"), "maps").J
		e.Admin.Post(dev.Sub+"/revoke", nil)
		e.Admin.Patch("/api_products/maps", pt.Auto)
		pt.Equal(t, "the reason", e.Admin.Post(approval(earlier, "accept"), nil).S("hold_reason"), "")
		pt.Equal(t, "the next request", dev.Request(dev.Application("later"), "maps").S("status"), "wait_for_approval")
	})
}

func TestTheApproverIsToldOfAHold(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto))
		e.Admin.Post(dev.Sub+"/suspend", pt.J{"reason": "Scraping <all>"})
		dev.Delete(dev.Sub)
		e.Settle()
		box.Take()

		sub := dev.Request(dev.Application("second"), "maps").J
		const why = "The subscription of dev-app, in the team Sample Dev (personal), was suspended by Sample Admin on 14 March 2030: Scraping <all>"
		pt.Has(t, e.Admin.Get("/approvals/"+sub.S("approval_id")).S("hold_reason"), why)
		e.SignIn(pt.AdminEmail).Get("/provider/approvals").Says(why)
		e.Settle()
		mails := box.Take()
		pt.Has(t, mails[0].To+mails[0].Text, pt.AdminEmail, why)
		pt.Lacks(t, mails[1].Text, "Scraping")
	})
}

func TestEditingABystandersRequestLiftsNoHold(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		held, bystander := e.Subscriber("held", e.Product("maps", pt.Auto)), e.Developer("bystander")
		e.Admin.Post(held.Sub+"/suspend", nil)
		team := held.Get("/teams").List()[0].ID()
		held.Create("/teams/"+team+"/members", pt.J{"email": bystander.Email})
		sub := bystander.Request(bystander.Create("/applications", pt.J{"name": "shared", "team_id": team}).ID(), "maps").Is(201).J
		edited := held.Patch("/subscriptions/"+sub.ID(), pt.J{"use_case": "."})
		e.Admin.Post("/approvals/"+edited.S("approval_id")+"/accept", nil)
		pt.Equal(t, "the next request", held.Request(held.Application("next"), "maps").S("status"), "wait_for_approval")
	})
}

func TestAnOldRequestLiftsNoNewerHoldOfTheSameSubscription(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		held := e.Subscriber("held", e.Product("maps", pt.Auto))
		e.Admin.Post(held.Sub+"/suspend", pt.J{"reason": "Unpaid"})
		sub := held.Request(held.Application("second"), "maps").J
		e.Admin.Post(held.Sub+"/revoke", pt.J{"reason": "Fraud"})
		e.Admin.Post("/approvals/"+sub.S("approval_id")+"/accept", nil)
		pt.Equal(t, "the next request", held.Request(held.Application("next"), "maps").S("status"), "wait_for_approval")
	})
}

func TestANewAccountWithADeletedOnesIDIsNotHeld(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Admin.Post(e.Subscriber("dev", e.Product("maps", pt.Auto)).Sub+"/suspend", nil)
		e.Admin.Delete("/developers/dev")
		e.Settle()
		successor := e.Developer("dev")
		pt.Equal(t, "status", successor.Request(successor.Application("next"), "maps").S("status"), "subscribed")
	})
}

func TestRevokingOnesOwnSuspendedSubscriptionHidesNoReason(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto))
		e.Admin.Post(dev.Sub+"/suspend", pt.J{"reason": "Scraping"})
		dev.Post(dev.Sub+"/revoke", nil)
		pt.Has(t, e.Admin.Get("/approvals/"+dev.Request(dev.App, "maps").S("approval_id")).S("hold_reason"),
			"was suspended by Sample Admin on 14 March 2030: Scraping", "was revoked by Sample Dev")
	})
}

func TestARenewalThatAHoldMakesWaitSaysSo(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box := pt.NewMailbox(t, pt.MailServer{})
		e := pt.New(t, db, box.Use)
		dev := e.Subscriber("dev", e.Product("maps", pt.Auto, pt.J{"term_days": 20}))
		e.Admin.Post(dev.Subscribe(dev.Application("second"), "maps")+"/suspend", pt.J{"reason": "Scraping"})
		e.Settle()
		box.Take()

		renewal := dev.Post(dev.Sub+"/request_renewal", pt.J{"reason": "Still in use"})
		e.Settle()
		pt.Has(t, box.Take()[0].Text, "Scraping", "Still in use")
		pt.Lacks(t, e.SignIn(pt.AdminEmail).Get("/provider/approvals").Says("On hold", "Scraping").Body, "Approving lifts")
		pt.Lacks(t, e.SignIn(dev.Email).Get(dev.Sub).Body, "Ask for a change")
		e.Admin.Post(approval(renewal, "accept"), nil)
		pt.Equal(t, "a request after the renewal", dev.Request(dev.Application("third"), "maps").S("status"), "wait_for_approval")
	})
}
