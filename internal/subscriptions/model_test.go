package subscriptions_test

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	pt "portico/internal/portaltest"
)

// The model is written from the manual, not from the transition table.
type modelSub struct {
	id, status, plan string
	// asked is the plan of the open approval, if there is one.
	asked, approval string
	// renewal says that the open approval is one. passed are the teams that have approved the open request, and step is the team that has it.
	renewal bool
	passed  []string
	step    string
	// told are the holds that stood when the open request was made.
	told        map[string]bool
	expires     time.Time
	transitions int
}

type modelProduct struct {
	auto, granted bool
	status        string
	// steps are the teams that decide, in order.
	steps []string
	// holds are the subscriptions that make the team's next request wait.
	holds map[string]bool
}

type modelApp struct {
	id, key string
	active  bool
}

type pair struct{ app, product int }

type world struct {
	*pt.Env
	dev      *pt.Client
	team     string
	deciders []string
	ids      [2]string
	products [2]modelProduct
	apps     [2]modelApp
	live     map[pair]*modelSub
	// termEnds outlive a cancelled subscription.
	termEnds map[pair]time.Time
	all      []*modelSub
	serial   *int
}

// term is longer than the 30 days within which a subscription in auto mode renews at once.
const term = 35 * day

// The plan a has the product's mode, b is always automatic and c never.
func (p modelProduct) autoFor(plan string) bool { return plan == "b" || (plan == "a" && p.auto) }

// nextStep is empty when no step is left.
func (p modelProduct) nextStep(passed []string) string {
	for _, team := range p.steps {
		if !slices.Contains(passed, team) {
			return team
		}
	}
	return ""
}

func (w *world) ask(p pair, plan, approval string, renewal bool) {
	sub := w.live[p]
	sub.asked, sub.approval, sub.renewal, sub.passed, sub.step = plan, approval, renewal, nil, w.products[p.product].nextStep(nil)
	sub.told = maps.Clone(w.products[p.product].holds)
}

func (w *world) renew(p pair) {
	w.setExpiry(p, slices.MaxFunc([]time.Time{w.live[p].expires, w.Now().Add(term)}, time.Time.Compare))
}

func (w *world) newApp(i int) {
	*w.serial++
	w.apps[i] = modelApp{id: w.dev.Application(fmt.Sprint("app", *w.serial)), active: true}
}

func (w *world) open(product int) bool {
	return w.products[product].status == "published" && w.products[product].granted
}

func (w *world) set(p pair, status string) {
	sub := w.live[p]
	barred := []string{"suspended", "revoked"}
	if status == "subscribed" {
		delete(w.products[p.product].holds, sub.id)
	} else if slices.Contains(barred, status) || slices.Contains(barred, sub.status) {
		w.products[p.product].holds[sub.id] = true
	}
	sub.status, sub.asked = status, ""
	if sub.transitions++; status == "cancelled" || status == "rejected" {
		delete(w.live, p)
	}
}

func (w *world) setExpiry(p pair, at time.Time) { w.live[p].expires, w.termEnds[p] = at, at }

func (w *world) startTerm(p pair) {
	if w.set(p, "subscribed"); w.termEnds[p].After(w.Now()) {
		w.setExpiry(p, w.termEnds[p])
	} else {
		w.setExpiry(p, w.Now().Add(term))
	}
}

func (w *world) endAll(status string, matches func(pair) bool) {
	for p, sub := range maps.Clone(w.live) {
		if matches(p) && sub.status != "retired" {
			w.set(p, status)
		}
	}
}

func expect(t *rapid.T, reply pt.Reply, allowed bool, refusals ...int) bool {
	t.Helper()
	if allowed != (reply.Status < 300) || (!allowed && !slices.Contains(refusals, reply.Status)) {
		t.Fatalf("the model says allowed=%v, or else %v; got %d %s", allowed, refusals, reply.Status, reply.Body)
	}
	return allowed
}

func drawPair(t *rapid.T) pair {
	return pair{rapid.IntRange(0, 1).Draw(t, "app"), rapid.IntRange(0, 1).Draw(t, "product")}
}

func (w *world) request(t *rapid.T) {
	p := drawPair(t)
	old := w.live[p]
	plan := rapid.SampledFrom([]string{"a", "a", "b", "c"}).Draw(t, "plan")
	reply := w.dev.Request(w.apps[p.app].id, w.ids[p.product], pt.J{"plan_id": plan})
	if !expect(t, reply, w.open(p.product) && w.apps[p.app].active && (old == nil || old.status == "revoked" || old.status == "expired"), 404, 409) {
		return
	}
	if old != nil {
		w.set(p, "cancelled")
	}
	sub := &modelSub{id: reply.ID(), plan: plan}
	w.live[p], w.all = sub, append(w.all, sub)
	if product := w.products[p.product]; product.autoFor(plan) && len(product.holds) == 0 {
		w.startTerm(p)
	} else {
		w.set(p, "wait_for_approval")
		w.ask(p, plan, reply.S("approval_id"), false)
	}
}

// onLive runs an action on any live subscription, whatever its status, so that refusals are tried too.
func (w *world) onLive(act func(t *rapid.T, p pair, sub *modelSub, path string)) func(*rapid.T) {
	return func(t *rapid.T) {
		pairs := slices.SortedFunc(maps.Keys(w.live), func(a, b pair) int { return 2*(a.app-b.app) + a.product - b.product })
		if len(pairs) == 0 {
			w.request(t)
			return
		}
		p := rapid.SampledFrom(pairs).Draw(t, "pair")
		act(t, p, w.live[p], "/subscriptions/"+w.live[p].id)
	}
}

func (w *world) decide(t *rapid.T, p pair, sub *modelSub, path string) {
	verb := rapid.SampledFrom([]string{"accept", "accept", "accept", "reject"}).Draw(t, "verb")
	passed := append(slices.Clone(sub.passed), sub.step)
	next := w.products[p.product].nextStep(passed)
	switch {
	case sub.approval == "", !expect(t, w.Admin.Do("POST", "/approvals/"+sub.approval+"/"+verb, nil), sub.asked != "", 409):
	case verb == "accept" && next != "":
		sub.transitions++
		sub.passed, sub.step, sub.approval = passed, next, w.dev.Get(path).S("approval_id")
		sub.told = maps.Clone(w.products[p.product].holds)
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
	if !expect(t, reply, same || free, 409) || same {
		return
	}
	switch product := w.products[p.product]; {
	case sub.status == "wait_for_approval" && product.autoFor(plan) && !product.autoFor(sub.plan) && len(product.holds)+len(sub.told) == 0:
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
	reply := w.dev.Do("POST", path+"/request_renewal", nil)
	if !expect(t, reply, sub.status == "subscribed" && sub.asked == "", 409) {
		return
	}
	sub.transitions++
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

func (w *world) checkVisible(t *rapid.T) {
	for i := range w.apps {
		app := &w.apps[i]
		listed := w.dev.Get("/subscriptions?application_id=" + app.id).List()
		for product, id := range w.ids {
			var got, want []string
			for _, sub := range listed {
				if sub.S("api_product_id") == id {
					got = append(got, fmt.Sprint(sub.ID(), sub.S("status"), sub.S("plan_id"), sub.S("approval_id") != "", sub.Time("expires_at"), sub.S("approval_step.team_id")))
				}
			}
			sub, status := w.live[pair{i, product}], 403
			if sub != nil {
				want = []string{fmt.Sprint(sub.id, sub.status, sub.plan, sub.asked != "", sub.expires, map[bool]string{true: sub.step}[sub.asked != ""])}
				if sub.status == "subscribed" && app.key == "" {
					app.key, _ = w.dev.Key(app.id)
				}
				if sub.status == "subscribed" && app.active {
					status = 200
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("live subscriptions of the pair:\n got %v\nwant %v", got, want)
			}
			if got := w.Gate(id, app.key).Status; app.key != "" && got != status {
				t.Fatalf("the access check answers %d, the model %d", got, status)
			}
		}
	}
}

func (w *world) check(t *rapid.T) {
	w.checkVisible(t)
	for _, sub := range w.all {
		open := w.Count("approvals WHERE subscription_id = ? AND status = 'pending'", sub.id)
		if audited := w.Count("audit_entries WHERE subject_id = ?", sub.id); audited != sub.transitions || open != min(len(sub.asked), 1) {
			t.Fatalf("%+v has %d audit entries and %d open approvals", sub, audited, open)
		}
	}
}

// To search further: go test ./internal/subscriptions -run Model -rapid.checks=500 -rapid.seed=0
func TestTheLifecycleAgreesWithAModel(t *testing.T) {
	chosen := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { chosen[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "20300314", "rapid.checks": "12", "rapid.steps": "70", "rapid.nofailfile": "true"} {
		if !chosen[name] {
			pt.Must(t, flag.Set(name, value))
		}
	}
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		serial := 0
		var deciders []string
		for _, name := range []string{"Security", "Legal", "Sales"} {
			deciders = append(deciders, e.Admin.Create("/teams", pt.J{"name": name}).ID())
		}
		rapid.Check(t, func(t *rapid.T) {
			serial++
			w := &world{Env: e, dev: e.Developer(fmt.Sprint("dev", serial)), live: map[pair]*modelSub{}, termEnds: map[pair]time.Time{}, serial: &serial, deciders: deciders}
			w.team = w.dev.Get("/teams").List()[0].ID()
			for i := range w.ids {
				w.products[i] = modelProduct{auto: i == 0, granted: true, status: "published", holds: map[string]bool{}}
				w.ids[i] = e.Product(fmt.Sprint("product", serial), pt.J{
					"subscription_auto_approval": i == 0, "term_days": 35, "visibility": "teams", "granted_team_ids": []string{w.team},
					"plans": []pt.J{{"id": "a"}, {"id": "b", "approval_mode": "auto"}, {"id": "c", "approval_mode": "manual"}},
				})
				w.newApp(i)
			}
			t.Repeat(map[string]func(*rapid.T){
				"": w.check, "request": w.request, "request again": w.request, "decide": w.onLive(w.decide), "change": w.onLive(w.change),
				"decide again": w.onLive(w.decide), "renewal": w.onLive(w.askToRenew), "steps": w.changeSteps,
				"act": w.onLive(w.act), "act again": w.onLive(w.act), "wait": w.wait, "product": w.changeProduct, "application": w.changeApp,
			})
		})
	})
}
