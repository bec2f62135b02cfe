package subscriptions_test

import (
	"testing"

	pt "portico/internal/portaltest"
)

func TestAnEditToAnAutomaticPlanMeetsWhatANewRequestMust(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Developer("dev")
		app := dev.Application("shop")
		e.Product("maps", pt.J{"plans": []pt.J{{"id": "paid"}, {"id": "free", "approval_mode": "auto"}}})
		sub := "/subscriptions/" + dev.Request(app, "maps").Is(201).ID()
		e.Admin.Patch("/api_products/maps", pt.J{"terms": "Be kind.", "request_fields": []pt.J{{"id": "adult", "type": "checkbox", "required": true}}})
		answers := pt.J{"adult": true}

		dev.Do("PATCH", sub, pt.J{"plan_id": "free", "answers": answers}).Is(400, "accept_terms")
		dev.Do("PATCH", sub, pt.J{"plan_id": "free", "accept_terms": true}).Is(400, "answers.adult")
		dev.Patch("/applications/"+app, pt.J{"active": false})
		dev.Do("PATCH", sub, pt.J{"plan_id": "free", "accept_terms": true, "answers": answers}).Is(409, "inactive")
		dev.Patch("/applications/"+app, pt.J{"active": true})
		pt.Equal(t, "after the refusals", []string{dev.Get(sub).S("status"), dev.Get(sub + "/acceptances").S("total")}, []string{"wait_for_approval", "0"})

		form := []string{"plan_id", "free", "answers.adult", "true"}
		page := e.SignIn(dev.Email).Get(sub).Submit(sub, form...).Answers(400, "must be accepted")
		page.Submit("/terms", "accept_terms", "true").Submit(sub, form...).Says("in force")
		pt.Equal(t, "at last", []string{dev.Get(sub).S("status"), dev.Get(sub + "/acceptances").S("total")}, []string{"subscribed", "1"})
	})
}
