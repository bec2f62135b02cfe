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
	// told are the holds that stood when the open request was made.
	told        map[string]bool
	expires     time.Time
	transitions int
}

type modelProduct struct {
	auto, granted bool
	status        string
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
	ids      [2]string
	products [2]modelProduct
	apps     [2]modelApp
	live     map[pair]*modelSub
	// termEnds outlive a cancelled subscription.
	termEnds map[pair]time.Time
	all      []*modelSub
	serial   *int
}

const term = 10 * day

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
	reply := w.dev.Request(w.apps[p.app].id, w.ids[p.product])
	if !expect(t, reply, w.open(p.product) && w.apps[p.app].active && (old == nil || old.status == "revoked" || old.status == "expired"), 404, 409) {
		return
	}
	if old != nil {
		w.set(p, "cancelled")
	}
	sub := &modelSub{id: reply.ID(), plan: "a", approval: reply.S("approval_id")}
	w.live[p], w.all = sub, append(w.all, sub)
	if product := w.products[p.product]; product.auto && len(product.holds) == 0 {
		w.startTerm(p)
	} else {
		w.set(p, "wait_for_approval")
		sub.asked, sub.told = "a", maps.Clone(product.holds)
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

func (w *world) decide(t *rapid.T, p pair, sub *modelSub, _ string) {
	verb := rapid.SampledFrom([]string{"accept", "accept", "reject"}).Draw(t, "verb")
	switch {
	case sub.approval == "", !expect(t, w.Admin.Do("POST", "/approvals/"+sub.approval+"/"+verb, nil), sub.asked != "", 409):
	case sub.status == "subscribed":
		if sub.transitions++; verb == "accept" {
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
	if !expect(t, reply, same || sub.status == "subscribed" || sub.status == "wait_for_approval", 409) || same {
		return
	}
	sub.transitions++
	switch {
	case sub.status == "wait_for_approval":
		sub.plan, sub.asked, sub.approval = plan, plan, reply.S("approval_id")
		sub.told = maps.Clone(w.products[p.product].holds)
	case w.products[p.product].auto || plan == sub.plan:
		sub.plan, sub.asked = plan, ""
	default:
		sub.asked, sub.approval = plan, reply.S("approval_id")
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
		w.setExpiry(p, slices.MaxFunc([]time.Time{sub.expires, w.Now().Add(term)}, time.Time.Compare))
	case verb == "expiry" && !at.Equal(sub.expires) && try("PATCH", "", pt.J{"expires_at": at}, running(sub)):
		sub.transitions++
		w.setExpiry(p, at)
	}
}

func (w *world) wait(t *rapid.T) {
	w.Advance(time.Duration(rapid.IntRange(1, 11).Draw(t, "days")) * day)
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
					got = append(got, fmt.Sprint(sub.ID(), sub.S("status"), sub.S("plan_id"), sub.S("approval_id") != "", sub.Time("expires_at")))
				}
			}
			sub, status := w.live[pair{i, product}], 403
			if sub != nil {
				want = []string{fmt.Sprint(sub.id, sub.status, sub.plan, sub.asked != "", sub.expires)}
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
	for name, value := range map[string]string{"rapid.seed": "20300314", "rapid.checks": "12", "rapid.steps": "50", "rapid.nofailfile": "true"} {
		if !chosen[name] {
			pt.Must(t, flag.Set(name, value))
		}
	}
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		serial := 0
		rapid.Check(t, func(t *rapid.T) {
			serial++
			w := &world{Env: e, dev: e.Developer(fmt.Sprint("dev", serial)), live: map[pair]*modelSub{}, termEnds: map[pair]time.Time{}, serial: &serial}
			w.team = w.dev.Get("/teams").List()[0].ID()
			for i := range w.ids {
				w.products[i] = modelProduct{auto: i == 0, granted: true, status: "published", holds: map[string]bool{}}
				w.ids[i] = e.Product(fmt.Sprint("product", serial), pt.J{
					"subscription_auto_approval": i == 0, "term_days": 10, "visibility": "teams", "granted_team_ids": []string{w.team}, "plans": []pt.J{{"id": "a"}, {"id": "b"}, {"id": "c"}},
				})
				w.newApp(i)
			}
			t.Repeat(map[string]func(*rapid.T){
				"": w.check, "request": w.request, "request again": w.request, "decide": w.onLive(w.decide), "change": w.onLive(w.change),
				"act": w.onLive(w.act), "act again": w.onLive(w.act), "wait": w.wait, "product": w.changeProduct, "application": w.changeApp,
			})
		})
	})
}
