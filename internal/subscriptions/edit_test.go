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

func TestAnAnswerOutlivesItsQuestion(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("v2", pt.Auto, pt.J{"request_fields": []pt.J{{"id": "size"}}})
		e.Product("v1", pt.Auto, pt.J{"successor_id": "v2", "request_fields": []pt.J{{"id": "size"}, {"id": "company"}}})
		dev := e.Subscriber("dev", "v1", pt.J{"answers": pt.J{"size": "S", "company": "Example Ltd"}})
		e.Admin.Patch("/api_products/v1", pt.J{"request_fields": []pt.J{{"id": "size"}}})

		pt.Equal(t, "after a change", dev.Patch(dev.Sub, pt.J{"answers": pt.J{"size": "M"}}).S("answers"), "map[company:Example Ltd size:M]")
		e.SignIn(dev.Email).Get(dev.Sub).Submit(dev.Sub, "answers.size", "L").Says("in force")
		pt.Equal(t, "after the form", dev.Get(dev.Sub).S("answers"), "map[company:Example Ltd size:L]")
		pt.Equal(t, "what a move carries over", dev.Create(dev.Sub+"/move", nil).S("answers"), "map[size:L]")
		dev.Do("PATCH", dev.Sub, pt.J{"answers": pt.J{"company": "Other"}}).Is(400, "company")
		pt.Equal(t, "taken back", dev.Patch(dev.Sub, pt.J{"answers": pt.J{"company": nil}}).S("answers"), "map[size:L]")
	})
}
