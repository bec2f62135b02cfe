package gateway_test

import (
	"encoding/base64"
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"

	pt "portico/internal/portaltest"
)

func TestTheGatewayFollowsEveryChange(t *testing.T) {
	conformance(t, allKinds, func(t *testing.T, r *rig) {
		r.Admin.Do("POST", "/gateways/"+r.id+"/test", nil).Is(200, `"ok":true`)
		dev := r.Subscriber("dev", r.product("maps", pt.J{"term_days": 1}))
		r.Admin.Do("POST", "/api_products/maps/check_gateway", nil).Is(200, `"ok":true`)
		dev.Subscribe(dev.App, r.product("tiles"))
		r.product("other")
		key, app := dev.APIKey, "/applications/"+dev.App
		r.passes(true, "maps", key)
		r.passes(false, "other", key)
		r.state(dev.Sub, "active")

		for _, step := range [][2]func(){
			{func() { r.Admin.Post(dev.Sub+"/suspend", nil) }, func() { r.Admin.Post(dev.Sub+"/resume", nil) }},
			{func() { dev.Patch(app, pt.J{"active": false}) }, func() { dev.Patch(app, pt.J{"active": true}) }},
			{func() { dev.Delete(dev.Sub) }, func() { dev.Sub = dev.Subscribe(dev.App, "maps") }},
			{func() { r.Admin.Post(dev.Sub+"/revoke", nil) }, func() { dev.Sub = dev.Subscribe(dev.App, "maps") }},
			{func() { r.Advance(24 * time.Hour) }, func() { dev.Sub = dev.Subscribe(dev.App, "maps") }},
			{func() { r.Admin.Patch("/api_products/maps", pt.J{"gateway_id": nil}) }, func() { r.Admin.Patch("/api_products/maps", pt.J{"gateway_id": r.id}) }},
			{func() { r.Admin.Patch("/developers/dev", pt.J{"disabled": true}) }, func() { r.Admin.Patch("/developers/dev", pt.J{"disabled": false}) }},
		} {
			step[0]()
			r.passes(false, "maps", key)
			step[1]()
			r.passes(true, "maps", key)
		}

		rotated := r.Admin.Do("PUT", dev.Credential+"/regenerate", pt.J{"grace_seconds": 600}).Is(200).S("key-auth.key")
		short := r.Admin.Create(app+"/credentials", pt.J{"expires_at": r.Now().Add(20 * time.Minute)}).S("key-auth.key")
		r.passes(true, "maps", key)
		r.Advance(10 * time.Minute)
		r.passes(false, "maps", key)
		r.passes(true, "tiles", short)
		r.Advance(10 * time.Minute)
		r.passes(false, "tiles", short)

		r.target("moved", "key-auth")
		r.Admin.Patch("/api_products/maps", pt.J{"gateway_target": "moved" + r.suffix})
		r.passes(false, "maps", rotated)
		r.passes(true, "moved", rotated)
		r.Admin.Patch("/api_products/maps", pt.J{"status": "retired"})
		r.passes(false, "moved", rotated)
		r.passes(true, "tiles", rotated)
		r.Admin.Delete(dev.Credential)
		r.passes(false, "tiles", rotated)
		r.Admin.Delete(app)
		r.Settle()
		pt.Equal(t, "left to do", r.Count("placements")+r.Count("subscriptions WHERE sync <> 'done'"), 0)
		if r.kind != "pipeline" {
			r.operator("GET", "/consumers/"+r.consumer(dev.App), nil).Is(404)
		}
	})
}

func TestAnIssuedCredentialOpensOneTargetAndBasicAuthWorks(t *testing.T) {
	conformance(t, allKinds, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		path := "/applications/" + dev.App + "/credentials"
		sub := dev.Subscribe(dev.App, r.product("issuing", pt.J{"credential_policy": "issue_new"}))
		issued := dev.Post(path+"/"+dev.Get(path).List()[0].ID()+"/reveal", nil).S("key-auth.key")
		r.passes(true, "issuing", issued)
		r.passes(true, "issuing", dev.APIKey)
		r.passes(false, "maps", issued)
		dev.Delete(sub)
		dev.Subscribe(dev.App, "issuing")
		r.passes(false, "issuing", issued)

		r.target("legacy", "basic-auth")
		dev.Subscribe(dev.App, r.bind("legacy", pt.J{"auth": pt.J{"basic-auth": pt.J{}}}))
		login := func(c pt.J) []string {
			return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(c.S("basic-auth.username")+":"+c.S("basic-auth.password")))}
		}
		first := dev.Create(path, pt.J{"type": "basic-auth"})
		r.passes(true, "legacy", login(first)...)
		r.passes(false, "maps", login(first)...)
		second := dev.Do("PUT", path+"/"+first.ID()+"/regenerate", nil).Is(200).J
		r.passes(true, "legacy", login(second)...)
		r.passes(false, "legacy", login(first)...)
	})
}

func TestManyApprovalsAtOnceLoseNoEntry(t *testing.T) {
	conformance(t, allKinds, func(t *testing.T, r *rig) {
		r.product("maps", pt.J{"credential_policy": "issue_new"})
		r.Admin.Patch("/api_products/maps", pt.J{"approval_mode": "manual"})
		dev, admins := r.Developer("dev"), []*pt.Client{r.Admin, r.Replica().Admin}
		var requests []pt.Reply
		for i := range 16 {
			requests = append(requests, dev.Request(dev.Application(fmt.Sprint(i)), "maps"))
		}
		pt.Equal(t, "decisions", pt.Race(16, func(i int) int {
			return admins[i%2].Do("POST", "/approvals/"+requests[i].S("approval_id")+"/accept", nil).Status
		}), map[int]int{200: 16})
		for _, c := range dev.Get("/credentials").List() {
			r.passes(true, "maps", dev.Post("/applications/"+c.S("application_id")+"/credentials/"+c.ID()+"/reveal", nil).S("key-auth.key"))
		}
		pt.Equal(t, "active", r.Count("subscriptions WHERE status = 'subscribed' AND sync = 'done'"), 16)
	})
}

func TestCausesAreToldApart(t *testing.T) {
	conformance(t, readable, func(t *testing.T, r *rig) {
		dev := r.Developer("dev")
		app := dev.Application("app")
		missing := dev.Subscribe(app, r.bind("missing"))
		r.state(missing, "activation_error", "is missing on the gateway", "retry")
		r.Admin.Do("POST", "/api_products/missing/check_gateway", nil).Is(200, `"ok":false`, "missing")
		r.target("missing", "key-auth")
		dev.Post(missing+"/retry", nil)
		r.state(missing, "active")
		r.Admin.Do("POST", "/api_products", pt.J{"name": "twin", "gateway_id": r.id, "gateway_target": "missing" + r.suffix}).Is(409, "its own")

		r.target("mismatch", "basic-auth")
		r.state(dev.Subscribe(app, r.bind("mismatch")), "activation_error", "does not match", "basic-auth")
		r.state(dev.Subscribe(app, r.product("header", pt.J{"auth": pt.J{"key-auth": pt.J{"header": "X-Key"}}})), "activation_error", "X-Key")
		r.state(missing, "active")

		tokens := dev.Subscribe(app, r.product("tokens", pt.J{"auth": pt.J{"key-auth": pt.J{}, "oauth": pt.J{}}}))
		r.state(tokens, "active")
		dev.Create("/applications/"+app+"/credentials", pt.J{"type": "oauth"})
		r.state(tokens, "update_error", "cannot check", "API key")
		dev.Key(app)
		r.state(tokens, "active")

		name := r.consumer(app)
		if r.kind == "apisix" {
			r.operator("PATCH", "/routes/tokens"+r.suffix+"/plugins/consumer-restriction", pt.J{"whitelist": []string{name}, "blacklist": []string{name}}).Is(200)
			r.operator("PUT", "/routes/open"+r.suffix, pt.J{"uri": "/open", "upstream": pt.J{"nodes": pt.J{"127.0.0.1:1": 1}}, "plugins": pt.J{"key-auth": pt.J{}}})
			r.operator("PUT", "/routes/off"+r.suffix, pt.J{"uri": "/off", "upstream": pt.J{"nodes": pt.J{"127.0.0.1:1": 1}}, "status": 0})
		} else {
			r.operator("PUT", "/consumers/"+name+"/plugins/"+uuid.NewString(), pt.J{"name": "request-termination"})
			r.operator("PUT", "/services/open"+r.suffix, pt.J{"url": "http://127.0.0.1:1"})
			r.operator("PUT", "/services/open"+r.suffix+"/plugins/"+uuid.NewString(), pt.J{"name": "key-auth", "config": pt.J{"key_names": []string{"apikey"}}})
			r.operator("PUT", "/services/off"+r.suffix, pt.J{"url": "http://127.0.0.1:1", "enabled": false})
		}
		r.Admin.Do("POST", "/api_products/"+r.bind("open")+"/check_gateway", nil).Is(200, map[string]string{"apisix": "whitelist", "kong": "portico-open"}[r.kind])
		r.Admin.Do("POST", "/api_products/"+r.bind("off")+"/check_gateway", nil).Is(200, "disabled")
		r.Admin.Post(tokens+"/suspend", nil)
		r.state(tokens, "suspended")
		r.Admin.Post(tokens+"/resume", nil)
		r.state(tokens, "reactivation_error", "blocked")
	})
}

func TestAKindThatAProductDropsNoLongerOpensIt(t *testing.T) {
	conformance(t, readable, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		dev.Subscribe(dev.App, r.product("routes"))
		r.passes(true, "maps", dev.APIKey)
		r.Admin.Patch("/api_products/maps", pt.J{"auth": pt.J{"basic-auth": pt.J{}}})
		r.passes(false, "maps", dev.APIKey)
		r.passes(true, "routes", dev.APIKey)
		r.state(dev.Sub, "update_error", "does not accept")
	})
}

func TestARateLimitIsPushedAndDriftIsRepaired(t *testing.T) {
	conformance(t, readable, func(t *testing.T, r *rig) {
		// More strangers than one page of either gateway's list holds, before any of Portico's consumers.
		for i := range 510 {
			name := fmt.Sprintf("a_stranger%s_%d", r.suffix, i)
			r.operator("PUT", map[string]string{"apisix": "/consumers", "kong": "/consumers/" + name}[r.kind], pt.J{"username": name})
		}
		dev := r.Subscriber("dev", r.product("maps", pt.J{"plans": []pt.J{{"id": "slow", "rate_limit_per_second": 700}, {"id": "fast", "rate_limit_per_second": 900}, {"id": "free"}}}))
		own, target := "/consumers/"+r.consumer(dev.App), "maps"+r.suffix
		limits := func() string {
			r.Settle()
			return r.operator("GET", own+map[string]string{"kong": "/plugins"}[r.kind], nil).Is(200).Body
		}
		pt.Has(t, limits(), ":700", pt.IDOf(dev.Sub))
		dev.Patch(dev.Sub, pt.J{"plan_id": "fast"})
		pt.Has(t, limits(), ":900")
		dev.Patch(dev.Sub, pt.J{"plan_id": "free"})
		pt.Lacks(t, limits(), "limit")
		compare := func(repairs string) {
			t.Helper()
			r.Admin.Post("/gateways/"+r.id+"/compare", nil)
			r.Settle()
			pt.Equal(t, "repairs", r.Admin.Get("/gateways/"+r.id).S("repairs"), repairs)
		}
		compare("0")

		// Somebody deletes Portico's consumer, restores one that Portico removed long ago, and lets in one of their own.
		ghost, theirs := r.consumer(uuid.NewString()), "a_stranger"+r.suffix+"_1"
		r.operator("DELETE", own, nil)
		if r.kind == "apisix" {
			r.operator("PUT", "/consumers", pt.J{"username": ghost})
			r.operator("PUT", "/consumers/"+theirs+"/credentials/own", pt.J{"plugins": pt.J{"key-auth": pt.J{"key": theirs}}})
			r.operator("PATCH", "/routes/"+target+"/plugins/consumer-restriction", pt.J{"whitelist": []string{ghost, theirs}, "rejected_msg": "Ask us"}).Is(200)
		} else {
			r.operator("PUT", "/consumers/"+ghost, pt.J{"username": ghost})
			r.operator("PUT", "/consumers/"+theirs+"/key-auth/"+theirs, pt.J{})
			r.operator("PUT", "/consumers/"+theirs+"/acls/portico-"+target, pt.J{})
		}
		r.passes(false, "maps", dev.APIKey)
		r.Advance(time.Hour)
		r.passes(true, "maps", dev.APIKey)
		r.passes(true, "maps", theirs)
		r.operator("GET", "/consumers/"+ghost, nil).Is(404)
		r.operator("GET", "/consumers/a_stranger"+r.suffix+"_509", nil).Is(200)
		if r.kind == "apisix" {
			pt.Lacks(t, r.operator("GET", "/routes/"+target, nil).Is(200, "Ask us").Body, ghost)
		}
		pt.Equal(t, "audited", r.Count("audit_entries WHERE action = 'gateway.repair'"), 2)
		compare("0")
	})
}
