package gateway_test

import (
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func (r *rig) check(product string) pt.Reply {
	return r.Admin.Do("POST", "/api_products/"+product+"/check_gateway", nil)
}

func TestAKeyThatCannotWriteFailsTheConnectionTest(t *testing.T) {
	withFakes(t, readable, func(_ *testing.T, r *rig) {
		r.Admin.Patch("/gateways/"+r.id, pt.J{"token": readOnlyToken})
		r.Admin.Do("POST", "/gateways/"+r.id+"/test", nil).Is(200, `"ok":false`, "write")
	})
}

func TestTheCheckNamesWhatLetsOthersIntoAPISIX(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		lenient := pt.J{"plugins": pt.J{"consumer-restriction": pt.J{"blacklist": []string{"somebody"}}}}
		r.operator("PUT", "/services/maps", pt.J{"plugins": pt.J{"key-auth": pt.J{}, "consumer-restriction": nobody}})
		r.Product("maps", pt.Auto, pt.J{"gateway_id": r.id, "gateway_target": "services/maps"})
		r.route("plain", pt.J{"service_id": "maps"})
		r.check("maps").Is(200, `"ok":true`)

		outsider := r.Subscriber("outsider", r.product("other"))
		r.operator("PUT", "/plugin_configs/lenient", lenient)
		r.route("own", pt.J{"service_id": "maps", "plugins": lenient["plugins"]})
		r.route("configured", pt.J{"service_id": "maps", "plugin_config_id": "lenient"})
		r.passes(true, "own", outsider.APIKey)
		r.passes(true, "configured", outsider.APIKey)
		pt.Lacks(t, r.check("maps").Is(200, `"ok":false`, `route \"own\"`, `route \"configured\"`).Body, "lets only subscribers in", "plain")
		r.operator("DELETE", "/routes/own", nil)
		r.operator("DELETE", "/routes/configured", nil)

		r.operator("PUT", "/consumer_groups/partners", lenient)
		r.check("maps").Is(200, `"ok":true`)
		r.operator("PUT", "/consumers", pt.J{"username": r.consumer(outsider.App), "group_id": "partners"})
		r.passes(true, "plain", outsider.APIKey)
		r.check("maps").Is(200, `"ok":false`, `group \"partners\"`)
		r.Advance(time.Hour)
		r.state(outsider.Sub, "update_error", "partners")
	})
}

func TestTheCheckNamesWhatLetsOthersIntoKong(t *testing.T) {
	withFakes(t, onKong, func(_ *testing.T, r *rig) {
		r.product("maps")
		outsider := r.Subscriber("outsider", r.product("other"))
		r.operator("PUT", "/services/maps/routes/own", pt.J{"paths": []string{"/own"}})
		r.plugin("/routes/own", "acl", pt.J{"allow": []string{"portico-other"}})
		r.passes(true, "own", outsider.APIKey)
		r.check("maps").Is(200, `"ok":false`, `route \"own\"`)
	})
}

func TestAuthenticationIsFoundWhereverItIsSet(t *testing.T) {
	conformance(t, readable, func(_ *testing.T, r *rig) {
		name := "maps" + r.suffix
		if r.kind == "apisix" {
			r.operator("PUT", "/plugin_configs/"+name, pt.J{"plugins": pt.J{"key-auth": pt.J{}}})
			r.route("maps", pt.J{"plugin_config_id": name, "plugins": pt.J{"consumer-restriction": nobody}})
		} else {
			r.operator("PUT", "/services/"+name, pt.J{"url": "http://127.0.0.1:1"})
			r.operator("PUT", "/services/"+name+"/routes/"+name, pt.J{"paths": []string{"/" + name}})
			r.plugin("/routes/maps", "key-auth", pt.J{"key_names": []string{"apikey"}})
			r.plugin("/services/maps", "acl", pt.J{"allow": []string{"portico-" + name}})
		}
		dev := r.Subscriber("dev", r.bind("maps"))
		r.check("maps").Is(200, `"ok":true`)
		r.passes(true, "maps", dev.APIKey)
	})
}

func TestTheCheckComparesWhereTheKeyIsRead(t *testing.T) {
	withFakes(t, readable, func(_ *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps", pt.J{"auth": pt.J{"key-auth": pt.J{"query": "key"}}}))
		r.check("maps").Is(200, `"ok":false`, "query parameter key")
		r.state(dev.Sub, "active")
		if r.kind == "kong" {
			r.product("hidden")
			r.plugin("/routes/hidden", "key-auth", pt.J{"key_names": []string{"apikey"}, "key_in_header": false})
			r.check("hidden").Is(200, `"ok":false`, "header apikey")
		} else {
			r.route("other", pt.J{"plugins": pt.J{"key-auth": pt.J{"header": "X-Other"}, "consumer-restriction": nobody}})
			r.state(dev.Subscribe(dev.App, r.bind("other")), "activation_error", "header apikey")
		}
	})
}

func TestTheCheckWarnsOfALowerLimitAndOfAKeyThatReachesTheAPI(t *testing.T) {
	withFakes(t, readable, func(t *testing.T, r *rig) {
		plan := func(rate int) pt.J { return pt.J{"plans": []pt.J{{"id": "p", "rate_limit_per_second": rate}}} }
		r.product("maps", plan(50))
		r.check("maps").Is(200, `"ok":true`, "hide_credentials")
		if r.kind == "apisix" {
			r.route("maps", pt.J{"plugins": pt.J{"key-auth": pt.J{"hide_credentials": true}, "consumer-restriction": nobody, "limit-count": pt.J{"count": 600, "time_window": 60}}})
		} else {
			r.plugin("/routes/maps", "key-auth", pt.J{"key_names": []string{"apikey"}, "hide_credentials": true})
			r.plugin("/services/maps", "rate-limiting", pt.J{"minute": 600})
		}
		r.check("maps").Is(200, `"ok":true`, "50 calls a second")
		r.SignIn(pt.AdminEmail).Get("/provider/products/maps/gateway").Submit("/maps/gateway").Says("50 calls a second")
		r.Admin.Patch("/api_products/maps", plan(10))
		pt.Has(t, r.check("maps").Body, `"warnings":[]`)
	})
}
