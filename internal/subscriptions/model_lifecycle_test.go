package subscriptions_test

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"pgregory.net/rapid"

	pt "portico/internal/portaltest"
)

func (w *world) decide(t *rapid.T, p pair, sub *modelSub, path string) {
	verb := rapid.SampledFrom([]string{"accept", "accept", "accept", "reject"}).Draw(t, "verb")
	passed := append(slices.Clone(sub.passed), sub.step)
	next := w.products[p.product].nextStep(passed)
	switch {
	case sub.approval == "", !expect(t, w.Admin.Do("POST", "/approvals/"+sub.approval+"/"+verb, nil), sub.asked != "", 409):
	case verb == "accept" && next != "":
		sub.transitions++
		sub.passed, sub.step, sub.approval = passed, next, w.dev.Get(path).S("approval_id")
		w.tellHolds(p)
	case sub.status == "subscribed":
		sub.transitions++
		if verb == "accept" && sub.renewal {
			w.renew(p)
		} else if verb == "accept" {
			sub.plan = sub.asked
		}
		sub.asked = ""
	case verb == "accept":
		maps.DeleteFunc(w.products[p.product].holds, func(id string, _ bool) bool { return sub.told[id] })
		w.startTerm(p)
	default:
		w.set(p, "rejected")
	}
}

func (w *world) change(t *rapid.T, p pair, sub *modelSub, path string) {
	plan := rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "plan")
	reply := w.dev.Do("PATCH", path, pt.J{"plan_id": plan})
	same := plan == sub.asked || (sub.asked == "" && plan == sub.plan)
	free := (sub.status == "subscribed" || sub.status == "wait_for_approval") && (sub.asked == "" || !sub.renewal)
	product := w.products[p.product]
	held := len(product.holds)+len(sub.told) > 0 || sub.heldThere || w.heldBefore(sub)
	atOnce := sub.status == "wait_for_approval" && product.autoFor(plan) && !product.autoFor(sub.plan) && !held
	barred := atOnce && (sub.accepted != product.terms || !w.apps[p.app].active)
	if !expect(t, reply, same || (free && !barred), 400, 409) || same {
		return
	}
	switch {
	case atOnce:
		sub.plan = plan
		w.startTerm(p)
		return
	case sub.status == "wait_for_approval":
		sub.plan = plan
		w.ask(p, plan, reply.S("approval_id"), false)
	case product.autoFor(plan) || plan == sub.plan:
		sub.plan, sub.asked = plan, ""
	default:
		w.ask(p, plan, reply.S("approval_id"), false)
	}
	sub.transitions++
}

func (w *world) askToRenew(t *rapid.T, p pair, sub *modelSub, path string) {
	reply := w.dev.Do("POST", path+"/request_renewal", pt.J{"accept_terms": true})
	if !expect(t, reply, sub.status == "subscribed" && sub.asked == "", 409) {
		return
	}
	sub.transitions++
	sub.accepted = w.products[p.product].terms
	if product := w.products[p.product]; product.autoFor(sub.plan) && len(product.holds) == 0 && !sub.expires.After(w.Now().Add(30*day)) {
		w.renew(p)
	} else {
		w.ask(p, sub.plan, reply.S("approval_id"), true)
	}
}

func (w *world) changeSteps(t *rapid.T) {
	i := rapid.IntRange(0, 1).Draw(t, "product")
	teams := rapid.Permutation(w.deciders).Draw(t, "teams")[:rapid.IntRange(0, 3).Draw(t, "steps")]
	steps := []pt.J{}
	for _, team := range teams {
		steps = append(steps, pt.J{"name": "Step", "team_id": team})
	}
	w.Admin.Patch("/api_products/"+w.ids[i], pt.J{"approval_steps": steps})
	w.products[i].steps = teams
	for p, sub := range w.live {
		if p.product == i {
			sub.step = w.products[i].nextStep(sub.passed)
		}
	}
}

func running(sub *modelSub) bool { return sub.status == "subscribed" || sub.status == "suspended" }

func (w *world) act(t *rapid.T, p pair, sub *modelSub, path string) {
	verb := rapid.SampledFrom([]string{"suspend", "resume", "renew", "expiry", "revoke", "cancel"}).Draw(t, "verb")
	who, may := w.Admin, true
	if rapid.IntRange(0, 3).Draw(t, "by the developer") == 3 {
		who, may = w.dev, verb == "revoke" || verb == "cancel"
	}
	try := func(method, suffix string, body any, from bool) bool {
		return expect(t, who.Do(method, path+suffix, body), may && from, map[bool]int{true: 409, false: 403}[may])
	}
	switch at := w.Now().Add(3*day + time.Duration(sub.transitions)*time.Second); {
	case verb == "suspend" && try("POST", "/suspend", nil, sub.status == "subscribed"):
		w.set(p, "suspended")
	case verb == "resume" && try("POST", "/resume", nil, sub.status == "suspended" && w.apps[p.app].active):
		w.set(p, "subscribed")
	case verb == "revoke" && try("POST", "/revoke", nil, running(sub)):
		w.set(p, "revoked")
	case verb == "cancel" && try("DELETE", "", nil, sub.status != "retired"):
		w.set(p, "cancelled")
	case verb == "renew" && try("POST", "/renew", nil, sub.status == "subscribed"):
		sub.transitions++
		w.renew(p)
		if sub.renewal {
			sub.asked = ""
		}
	case verb == "expiry" && !at.Equal(sub.expires) && try("PATCH", "", pt.J{"expires_at": at}, running(sub)):
		sub.transitions++
		w.setExpiry(p, at)
	}
}

func (w *world) wait(t *rapid.T) {
	w.Advance(time.Duration(rapid.IntRange(1, 36).Draw(t, "days")) * day)
	for p, sub := range w.live {
		if running(sub) && !sub.expires.After(w.Now()) {
			w.set(p, "expired")
		}
	}
	// What can be seen must be right before any job has run.
	w.checkVisible(t)
	pt.Must(w.T, w.App.Sweep(w.T.Context()))
}

func (w *world) changeProduct(t *rapid.T) {
	i := rapid.IntRange(0, 1).Draw(t, "product")
	next := w.products[i]
	switch rapid.IntRange(0, 11).Draw(t, "change") {
	case 9:
		next.status = "draft"
	case 10:
		next.granted = false
	case 11:
		next.status = "retired"
	default:
		next.status, next.granted, next.auto = "published", true, rapid.Bool().Draw(t, "auto")
	}
	body := pt.J{"status": next.status, "subscription_auto_approval": next.auto, "granted_team_ids": map[bool][]string{true: {w.team}}[next.granted]}
	if !expect(t, w.Admin.Do("PATCH", "/api_products/"+w.ids[i], body), w.products[i].status != "retired" || next.status == "retired", 409) {
		return
	}
	if w.products[i] = next; !w.open(i) {
		w.endAll(map[bool]string{true: "retired", false: "cancelled"}[next.status == "retired"], func(p pair) bool { return p.product == i })
	}
}

func (w *world) changeApp(t *rapid.T) {
	i := rapid.IntRange(0, 1).Draw(t, "app")
	path, choice := "/applications/"+w.apps[i].id, rapid.IntRange(0, 5).Draw(t, "change")
	if choice < 5 {
		w.apps[i].active = choice < 3
		w.dev.Patch(path, pt.J{"active": w.apps[i].active})
		return
	}
	w.dev.Delete(path)
	w.endAll("cancelled", func(p pair) bool { return p.app == i })
	for product := range w.ids {
		delete(w.live, pair{i, product})
		delete(w.termEnds, pair{i, product})
	}
	w.newApp(i)
}

func (w *world) setPlan(t *rapid.T, _ pair, sub *modelSub, path string) {
	plan := rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "plan")
	if !expect(t, w.Admin.Do("POST", path+"/set_plan", pt.J{"plan_id": plan}), running(sub), 409) || plan == sub.plan {
		return
	}
	if sub.asked == sub.plan {
		sub.asked = plan
	}
	sub.plan = plan
	sub.transitions++
}

func (w *world) changeTerms(t *rapid.T) {
	i := rapid.IntRange(0, 1).Draw(t, "product")
	w.products[i].terms++
	w.Admin.Patch("/api_products/"+w.ids[i], pt.J{"terms": fmt.Sprint("Text ", w.products[i].terms)})
}

func (w *world) subscribeDirectly(t *rapid.T) {
	p := drawPair(t)
	reply := w.Admin.Do("POST", "/api_products/"+w.ids[p.product]+"/subscribers", pt.J{"application_name": w.apps[p.app].name, "email": w.dev.Email})
	if expect(t, reply, w.free(p), 403, 409) {
		w.add(p, &modelSub{id: reply.ID(), plan: "a"})
		w.startTerm(p)
	}
}

// move goes from the first product to the second, its successor.
func (w *world) move(t *rapid.T, p pair, old *modelSub, path string) {
	next := pair{p.app, 1}
	reply := w.dev.Do("POST", path+"/move", pt.J{"accept_terms": true})
	if !expect(t, reply, p.product == 0 && old.status == "subscribed" && w.free(next), 409) {
		return
	}
	sub := &modelSub{id: reply.ID(), plan: old.plan, from: old}
	for _, c := range w.credentials {
		if c.kind == confinedKey && slices.Contains(c.only, old) {
			c.only = append(c.only, sub)
		}
	}
	w.requested(next, sub, reply.S("approval_id"))
}
