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
	// accepted is the number of the terms that the team has accepted.
	accepted int
	// from is the subscription that it has moved from. heldThere says that its open request was told of a hold on that product.
	from      *modelSub
	heldThere bool
}

type modelProduct struct {
	auto, granted bool
	status        string
	// terms counts the texts that it has had. outside says that it accepts the outside server's tokens.
	terms   int
	outside bool
	// steps are the teams that decide, in order.
	steps []string
	// holds are the subscriptions that make the team's next request wait.
	holds map[string]bool
}

type modelApp struct {
	id, name string
	active   bool
}

type pair struct{ app, product int }

type world struct {
	*pt.Env
	deciders []string
	ids      [2]string
	products [2]modelProduct
	apps     [2]modelApp
	live     map[pair]*modelSub
	// termEnds outlive a cancelled subscription.
	termEnds map[pair]time.Time
	all      []*modelSub
	serial   *int
	// asked has every pair that has ever had a subscription, by the application's id and the product's.
	asked    map[[2]string]bool
	everHeld bool
	people
	credentials []*modelCredential
	server      outsideServer
	// seen counts the check's answers, so that a run which reaches too little fails.
	seen map[string]int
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
	w.tellHolds(p)
}

func (w *world) tellHolds(p pair) {
	sub := w.live[p]
	sub.told = maps.Clone(w.products[p.product].holds)
	sub.heldThere = w.heldBefore(sub)
}

func (w *world) heldBefore(sub *modelSub) bool {
	return sub.from != nil && len(w.products[0].holds) > 0
}

func (w *world) renew(p pair) {
	w.setExpiry(p, slices.MaxFunc([]time.Time{w.live[p].expires, w.Now().Add(term)}, time.Time.Compare))
}

func (w *world) newApp(i int) {
	*w.serial++
	name := fmt.Sprint("app", *w.serial)
	w.apps[i] = modelApp{id: w.dev.Application(name), name: name, active: true}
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
		w.everHeld = true
	}
	sub.status, sub.asked = status, ""
	if sub.transitions++; status == "cancelled" || status == "rejected" {
		delete(w.live, p)
	}
	w.endStrandedKeys()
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

func (w *world) free(p pair) bool {
	old := w.live[p]
	return w.open(p.product) && w.apps[p.app].active && (old == nil || old.status == "revoked" || old.status == "expired")
}

// add takes the place of the pair's revoked or expired subscription.
func (w *world) add(p pair, sub *modelSub) {
	if w.live[p] != nil {
		w.set(p, "cancelled")
	}
	w.live[p] = sub
	w.all = append(w.all, sub)
	w.asked[[2]string{w.apps[p.app].id, w.ids[p.product]}] = true
}

func (w *world) request(t *rapid.T) {
	p := drawPair(t)
	plan := rapid.SampledFrom([]string{"a", "a", "b", "c"}).Draw(t, "plan")
	accepts := rapid.IntRange(0, 4).Draw(t, "accepts") < 4
	reply := w.dev.Request(w.apps[p.app].id, w.ids[p.product], pt.J{"plan_id": plan, "accept_terms": accepts})
	if expect(t, reply, w.free(p) && (accepts || w.products[p.product].terms == 0), 400, 404, 409) {
		w.requested(p, &modelSub{id: reply.ID(), plan: plan}, reply.S("approval_id"))
	}
}

func (w *world) requested(p pair, sub *modelSub, approval string) {
	w.add(p, sub)
	product := w.products[p.product]
	sub.accepted = product.terms
	if product.autoFor(sub.plan) && len(product.holds) == 0 && !w.heldBefore(sub) {
		w.startTerm(p)
	} else {
		w.set(p, "wait_for_approval")
		w.ask(p, sub.plan, approval, false)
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
			if sub := w.live[pair{i, product}]; sub != nil {
				want = []string{fmt.Sprint(sub.id, sub.status, sub.plan, sub.asked != "", sub.expires, map[bool]string{true: sub.step}[sub.asked != ""])}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("live subscriptions of the pair:\n got %v\nwant %v", got, want)
			}
		}
	}
	w.checkAccess(t)
}

func (w *world) check(t *rapid.T) {
	w.ensureKeys()
	w.checkVisible(t)
	for _, sub := range w.all {
		open := w.Count("approvals WHERE subscription_id = ? AND status = 'pending'", sub.id)
		if audited := w.Count("audit_entries WHERE subject_id = ? AND action <> 'subscription.accept_terms'", sub.id); audited != sub.transitions || open != min(len(sub.asked), 1) {
			t.Fatalf("%+v has %d audit entries and %d open approvals", sub, audited, open)
		}
	}
}

func newWorld(e *pt.Env, serial *int, deciders []string, server outsideServer, seen map[string]int) *world {
	*serial++
	w := &world{
		Env: e, live: map[pair]*modelSub{}, termEnds: map[pair]time.Time{}, asked: map[[2]string]bool{},
		serial: serial, deciders: deciders, server: server, seen: seen,
	}
	w.addPeople()
	for _, i := range []int{1, 0} {
		w.products[i] = modelProduct{auto: i == 0, granted: true, outside: i == 1, status: "published", holds: map[string]bool{}}
		w.ids[i] = e.Product(fmt.Sprint("product", *serial), pt.J{
			"subscription_auto_approval": i == 0, "term_days": 35, "visibility": "teams", "granted_team_ids": []string{w.team},
			"plans": []pt.J{{"id": "a"}, {"id": "b", "approval_mode": "auto"}, {"id": "c", "approval_mode": "manual"}},
			"auth":  w.authOf(i), "successor_id": w.ids[1],
		})
		w.newApp(i)
	}
	return w
}

// To search further: make model
func TestTheLifecycleAndTheAccessCheckAgreeWithAModel(t *testing.T) {
	chosen := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { chosen[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "20300314", "rapid.checks": "14", "rapid.steps": "80", "rapid.nofailfile": "true"} {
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
		server := outsideServer{OAuthServer: pt.NewOAuthServer(t)}
		server.id = e.OAuthServer("Sample ID", server.URL)
		seen := map[string]int{}
		rapid.Check(t, func(t *rapid.T) {
			w := newWorld(e, &serial, deciders, server, seen)
			t.Repeat(map[string]func(*rapid.T){
				"": w.check, "request": w.request, "request again": w.request, "decide": w.onLive(w.decide), "change": w.onLive(w.change),
				"decide again": w.onLive(w.decide), "renewal": w.onLive(w.askToRenew), "steps": w.changeSteps,
				"act": w.onLive(w.act), "act again": w.onLive(w.act), "wait": w.wait, "product": w.changeProduct, "application": w.changeApp,
				"plan": w.onLive(w.setPlan), "terms": w.changeTerms, "directly": w.subscribeDirectly, "move": w.onLive(w.move), "move again": w.onLive(w.move),
				"import": w.importKey, "import again": w.importKey, "trial key": w.onLive(w.takeTrialKey), "outside": w.useOutsideServer,
				"secret": w.replaceKey, "team": w.changeTeam,
			})
		})
		// With -short, rapid plays a tenth of the steps.
		if testing.Short() {
			return
		}
		for _, kind := range []string{openKey, confinedKey, trialKey, outsideClient, "moved key"} {
			pt.Equal(t, kind+" was both allowed and refused", seen[kind+" true"] > 0 && seen[kind+" false"] > 0, true)
		}
	})
}
