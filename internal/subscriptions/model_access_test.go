package subscriptions_test

import (
	"fmt"
	"slices"
	"time"

	"portico/models"

	"pgregory.net/rapid"

	pt "portico/internal/portaltest"
)

const (
	openKey       = "key"
	confinedKey   = "confined key"
	trialKey      = "trial key"
	outsideClient = "outside client"
)

// modelCredential is any that has ever been given out: those that have ended are tried too.
type modelCredential struct {
	kind, application string
	header, value     string
	// path is empty for what cannot be rotated.
	path  string
	ended bool
	// only are the subscriptions of a confined or a trial key. holder and until are a trial key's.
	only   []*modelSub
	holder *pt.Client
	until  time.Time
}

// allows is the whole rule of access.
func (w *world) allows(c *modelCredential, product int) bool {
	app := slices.IndexFunc(w.apps[:], func(a modelApp) bool { return a.id == c.application })
	sub := w.live[pair{app, product}]
	if c.ended || sub == nil || sub.status != "subscribed" || !w.apps[app].active || !w.open(product) || w.teamDisabled {
		return false
	}
	switch c.kind {
	case confinedKey:
		return slices.Contains(c.only, sub)
	case trialKey:
		return c.only[0] == sub && w.Now().Before(c.until)
	case outsideClient:
		return w.products[product].outside
	}
	return true
}

func (w *world) checkAccess(t *rapid.T) {
	for _, c := range w.credentials {
		for product, id := range w.ids {
			status, want := w.Check(id, c.header, c.value).Status, w.allows(c, product)
			if want != (status == 200) || !slices.Contains([]int{200, 401, 403}, status) {
				t.Fatalf("the access check answers %d on product %d, and the model allows: %v, for %+v", status, product, want, *c)
			}
			w.seen[fmt.Sprint(c.kind, " ", want)]++
			if len(c.only) > 1 {
				w.seen[fmt.Sprint("moved key ", want)]++
			}
		}
	}
}

func (w *world) addKey(c modelCredential) {
	c.header = "apikey"
	w.credentials = append(w.credentials, &c)
}

// ensureKeys gives each application that can have one a key for all of its subscriptions.
func (w *world) ensureKeys() {
	for i, app := range w.apps {
		has := slices.ContainsFunc(w.credentials, func(c *modelCredential) bool { return c.application == app.id && c.kind == openKey && !c.ended })
		if !has && w.subscribedTo(i, func(int, *modelSub) bool { return true }) {
			key, path := w.dev.Key(app.id)
			w.addKey(modelCredential{kind: openKey, application: app.id, value: key, path: path})
		}
	}
}

func (w *world) subscribedTo(app int, fits func(product int, sub *modelSub) bool) bool {
	for p, sub := range w.live {
		if p.app == app && sub.status == "subscribed" && fits(p.product, sub) {
			return true
		}
	}
	return false
}

// endStrandedKeys ends a confined key for good once none of its subscriptions runs.
func (w *world) endStrandedKeys() {
	for _, c := range w.credentials {
		c.ended = c.ended || (c.kind == confinedKey && !slices.ContainsFunc(c.only, running))
	}
}

func (w *world) replaceKey(t *rapid.T) {
	app := rapid.IntRange(0, 1).Draw(t, "app")
	keys := slices.DeleteFunc(slices.Clone(w.credentials), func(c *modelCredential) bool { return c.path == "" || c.application != w.apps[app].id })
	if len(keys) == 0 {
		return
	}
	c := keys[rapid.IntRange(0, len(keys)-1).Draw(t, "key")]
	next := *c
	if rapid.IntRange(0, 3).Draw(t, "delete") == 3 {
		w.dev.Delete(c.path)
	} else {
		reply := w.dev.Do("PUT", c.path+"/regenerate", nil)
		inUse := w.subscribedTo(app, func(_ int, sub *modelSub) bool { return c.kind == openKey || slices.Contains(c.only, sub) })
		if !expect(t, reply, inUse && !c.ended, 409) {
			return
		}
		next.value = reply.S("key-auth.key")
		next.only = slices.Clone(c.only)
		w.addKey(next)
	}
	c.ended = true
	c.path = ""
}

func (w *world) importKey(t *rapid.T) {
	p := drawPair(t)
	app, product, sub := w.apps[p.app], &w.products[p.product], w.live[p]
	enabled := rapid.IntRange(0, 4).Draw(t, "enabled") < 4
	*w.serial++
	key := modelCredential{kind: openKey, application: app.id, value: fmt.Sprint("imported-key-", *w.serial)}
	file := fmt.Sprintf("email,application,product,key,enabled\n%s,%s,%s,%s,%v", w.dev.Email, app.name, w.ids[p.product], key.value, enabled)
	checked, err := w.App.Imports.Check(w.T.Context(), models.Portico, []byte(file))

	isNew := !w.asked[[2]string{app.id, w.ids[p.product]}]
	leftOut := !enabled || (isNew && len(product.holds) > 0) || (!isNew && (sub == nil || sub.status != "subscribed"))
	if bad := !leftOut && (!app.active || product.status != "published"); bad != (err != nil) {
		t.Fatalf("the model says that the row is bad: %v; got %v", bad, err)
	}
	if err == nil && !checked.Empty() {
		_, err = w.App.Imports.Run(w.T.Context(), models.Portico, checked, func(models.Import) {})
		pt.Must(w.T, err)
	}
	if key.ended = leftOut || err != nil; key.ended {
		w.addKey(key)
		return
	}
	if isNew {
		sub = &modelSub{id: w.dev.Get("/subscriptions?application_id=" + app.id + "&api_product_id=" + w.ids[p.product]).List()[0].ID(), plan: "a"}
		product.granted = true
		w.add(p, sub)
		w.startTerm(p)
	}
	if other := w.live[pair{p.app, 1 - p.product}]; other != nil {
		key.kind = confinedKey
		key.only = []*modelSub{sub}
		if other.from == sub || sub.from == other {
			key.only = append(key.only, other)
		}
	}
	key.path = "/applications/" + app.id + "/credentials/" + w.dev.Get("/credentials?application_id=" + app.id).List()[0].ID()
	w.addKey(key)
}

func (w *world) takeTrialKey(t *rapid.T, p pair, sub *modelSub, path string) {
	holder := w.dev
	if rapid.Bool().Draw(t, "by the teammate") {
		holder = w.mate
	}
	reply := holder.Do("POST", path+"/trial_keys", nil)
	if expect(t, reply, sub.status == "subscribed" && w.apps[p.app].active && (holder == w.dev || w.mateInTeam), 404, 409) {
		w.addKey(modelCredential{
			kind: trialKey, application: w.apps[p.app].id, value: reply.S("value"), only: []*modelSub{sub}, holder: holder, until: w.Now().Add(15 * time.Minute),
		})
	}
}

type outsideServer struct {
	*pt.OAuthServer
	id string
}

func (w *world) authOf(product int) pt.J {
	auth := pt.J{"key-auth": pt.J{}}
	if w.products[product].outside {
		auth["dcr"] = pt.J{"dcr_provider_id": w.server.id}
	}
	return auth
}

func (w *world) useOutsideServer(t *rapid.T) {
	p := drawPair(t)
	if rapid.IntRange(0, 2).Draw(t, "change the product") == 2 {
		w.products[p.product].outside = !w.products[p.product].outside
		w.Admin.Patch("/api_products/"+w.ids[p.product], pt.J{"auth": w.authOf(p.product)})
		return
	}
	app := w.apps[p.app].id
	reply := w.dev.Do("POST", "/applications/"+app+"/credentials", pt.J{"oauth": pt.J{"dcr_provider_id": w.server.id}})
	if expect(t, reply, w.subscribedTo(p.app, func(product int, _ *modelSub) bool { return w.products[product].outside }), 409) {
		token := w.server.Token(reply.S("oauth.client_id"))
		w.credentials = append(w.credentials, &modelCredential{kind: outsideClient, application: app, header: "Authorization", value: "Bearer " + token})
	}
}
