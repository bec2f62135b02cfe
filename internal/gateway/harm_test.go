package gateway_test

import (
	"encoding/base64"
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"

	pt "portico/internal/portaltest"
)

var (
	onAPISIX  = allKinds[:1]
	onKong    = allKinds[1:2]
	nobody    = pt.J{"whitelist": []string{"portico_nobody"}}
	basicOnly = pt.J{"auth": pt.J{"basic-auth": pt.J{}}}
)

func login(name, password string) []string {
	return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(name+":"+password))}
}

func createLogin(dev *pt.Client, app, name, password string) (path string) {
	path = "/applications/" + app + "/credentials"
	return path + "/" + dev.Create(path, pt.J{"type": "basic-auth", "name": name, "basic-auth": pt.J{"username": name, "password": password}}).ID()
}

// route is an APISIX route.
func (r *rig) route(name string, fields pt.J) {
	fields["uri"], fields["upstream"] = "/"+name+r.suffix, pt.J{"type": "roundrobin", "nodes": pt.J{"127.0.0.1:1": 1}}
	r.operator("PUT", "/routes/"+name+r.suffix, fields)
}

// plugin puts one on a Kong service or route.
func (r *rig) plugin(path, name string, config pt.J) {
	r.operator("PUT", path+r.suffix+"/plugins/"+uuid.NewString(), pt.J{"name": name, "config": config})
}

func TestAPushLeavesTheOperatorsSecretsAlone(t *testing.T) {
	conformance(t, onAPISIX, func(t *testing.T, r *rig) {
		r.route("maps", pt.J{"plugins": pt.J{"key-auth": pt.J{}, "consumer-restriction": nobody, "csrf": pt.J{"key": "the operator's"}}})
		dev := r.Subscriber("dev", r.bind("maps"))
		r.passes(true, "maps", dev.APIKey)
		r.Admin.Post(dev.Sub+"/suspend", nil)
		r.passes(false, "maps", dev.APIKey)
		pt.Equal(t, "the secret", r.operator("GET", "/routes/maps"+r.suffix, nil).S("value.plugins.csrf.key"), "the operator's")
	})
}

func TestANameThatIsTakenFailsOnlyItsOwnCredential(t *testing.T) {
	conformance(t, readable, func(t *testing.T, r *rig) {
		theirs, name := "operator"+r.suffix, "taken"+r.suffix
		secret := pt.J{"username": name, "password": "the-operators"}
		r.target("maps", "basic-auth")
		if r.kind == "apisix" {
			r.operator("PUT", "/consumers", pt.J{"username": theirs})
			r.operator("PUT", "/consumers/"+theirs+"/credentials/own", pt.J{"plugins": pt.J{"basic-auth": secret}})
			r.route("maps", pt.J{"plugins": pt.J{"basic-auth": pt.J{}, "consumer-restriction": pt.J{"whitelist": []string{theirs}}}})
		} else {
			r.operator("PUT", "/consumers/"+theirs, pt.J{"username": theirs})
			r.operator("PUT", "/consumers/"+theirs+"/basic-auth/"+uuid.NewString(), secret)
			r.operator("PUT", "/consumers/"+theirs+"/acls/portico-maps"+r.suffix, pt.J{})
		}
		dev := r.Developer("dev")
		app := dev.Application("app")
		sub := dev.Subscribe(app, r.bind("maps", basicOnly))
		r.state(sub, "active")
		clash, fine := createLogin(dev, app, name, "a-long-password"), createLogin(dev, app, "free"+r.suffix, "a-long-password")

		r.passes(true, "maps", login(name, "the-operators")...)
		r.passes(true, "maps", login("free"+r.suffix, "a-long-password")...)
		r.state(sub, "update_error", name, "has that user name")
		pt.Has(t, dev.Get(clash).S("sync_error"), "has that user name")
		pt.Equal(t, "the other's error", dev.Get(fine).S("sync_error"), "")
		r.SignIn(dev.Email).Get("/applications/" + app + "/credentials").Says("has that user name")
		dev.Delete(clash)
		r.state(sub, "active")
	})
}

func TestAComparisonTakesBackANameThatLocksTheOperatorOut(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		r.route("maps", pt.J{"plugins": pt.J{"basic-auth": pt.J{}, "consumer-restriction": pt.J{"whitelist": []string{"operator"}}}})
		dev := r.Developer("dev")
		app := dev.Application("app")
		sub, clash := dev.Subscribe(app, r.bind("maps", basicOnly)), createLogin(dev, app, "taken", "a-long-password")
		r.state(sub, "active")
		r.operator("PUT", "/consumers", pt.J{"username": "operator", "plugins": pt.J{"basic-auth": pt.J{"username": "taken", "password": "theirs"}}})
		r.passes(false, "maps", login("taken", "theirs")...)
		r.Advance(time.Hour)
		r.passes(true, "maps", login("taken", "theirs")...)
		pt.Has(t, dev.Get(clash).S("sync_error"), "has that user name")
	})
}

func TestAPISIXGetsNoLoginThatItWouldMisread(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		r.target("maps", "basic-auth")
		dev := r.Developer("dev")
		app := dev.Application("app")
		sub := dev.Subscribe(app, r.bind("maps", basicOnly))
		r.state(sub, "active")
		for name, password := range map[string]string{"colon": "a-long:password", "space": "a long password", "two words": "a-long-password"} {
			path := createLogin(dev, app, name, password)
			r.state(sub, "update_error", name)
			pt.Has(t, dev.Get(path).S("sync_error"), "APISIX cannot check")
			dev.Delete(path)
			r.state(sub, "active")
		}
		for _, basic := range []pt.J{{"password": "$env://HOME_DIRECTORY"}, {"password": "$ENV://HOME_DIRECTORY"}, {"password": "$secret://vault/1/a"}} {
			dev.Do("POST", "/applications/"+app+"/credentials", pt.J{"type": "basic-auth", "basic-auth": basic}).Is(400, "cannot start with")
		}

		// Such a password may be stored already.
		path := createLogin(dev, app, "guess", "a-long-password")
		r.passes(true, "maps", login("guess", "a-long-password")...)
		r.Exec("UPDATE credential_secrets SET sealed = ?", r.App.Store.Keys.Seal("$env://HOME"))
		r.Advance(time.Hour)
		r.passes(false, "maps", login("guess", "/root")...)
		pt.Has(t, dev.Get(path).S("sync_error"), "$env://")
		dev.Do("PUT", path+"/regenerate", nil).Is(200)
		r.state(sub, "active")
		pt.Equal(t, "the error after a rotation", dev.Get(path).S("sync_error"), "")
	})
}

func TestAPISIXEnforcesAChangedRatePerProduct(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		for _, service := range []string{"maps", "tiles"} {
			r.operator("PUT", "/services/"+service, pt.J{"plugins": pt.J{"key-auth": pt.J{}, "consumer-restriction": nobody}})
			r.route(service+"-a", pt.J{"service_id": service})
			r.route(service+"-b", pt.J{"service_id": service})
			r.Product(service, pt.Auto, pt.J{"gateway_id": r.id, "gateway_target": "services/" + service,
				"plans": []pt.J{{"id": "slow", "rate_limit_per_second": 5}, {"id": "fast", "rate_limit_per_second": 9}, {"id": "free"}}})
		}
		dev := r.Subscriber("dev", "maps")
		call := func(route string) pt.Reply {
			r.Settle()
			return pt.Fetch(t, "GET", r.proxy+"/"+route, nil, "apikey", dev.APIKey).Is(200)
		}
		pt.Equal(t, "the limit", call("maps-a").S("limit"), "5")
		for _, step := range [][2]string{{"fast", "9"}, {"free", ""}, {"slow", "5"}} {
			dev.Patch(dev.Sub, pt.J{"plan_id": step[0]})
			pt.Equal(t, "the limit of "+step[0], call("maps-a").S("limit"), step[1])
		}
		dev.Subscribe(dev.App, "tiles")
		pt.Equal(t, "the counter of the other route", call("maps-b").S("counter"), call("maps-a").S("counter"))
		pt.Equal(t, "two products share a counter", call("tiles-a").S("counter") == call("maps-a").S("counter"), false)
	})
}

func TestAKeyThatExpiresBesideARefusedLoginIsNeverGivenUpOn(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		both := pt.J{"auth": pt.J{"basic-auth": pt.J{}, "key-auth": pt.J{}}}
		either := pt.J{"auth_plugins": []pt.J{{"key-auth": pt.J{}}, {"basic-auth": pt.J{}}}}
		r.route("maps", pt.J{"plugins": pt.J{"multi-auth": either, "consumer-restriction": nobody}})
		dev := r.Developer("dev")
		app := dev.Application("app")
		dev.Subscribe(app, r.Product("unbound", both))
		createLogin(dev, app, "colon", "a-long:password")
		dev.Create("/applications/"+app+"/credentials", pt.J{"expires_at": r.Now().Add(10 * time.Minute)})
		r.state(dev.Subscribe(app, r.bind("maps", both)), "activation_error", "colon")
		held := func() string { return r.operator("GET", "/consumers/"+r.consumer(app)+"/credentials", nil).S("total") }
		pt.Equal(t, "held", held(), "1")

		for _, token := range []string{"wrong", gatewayToken} {
			r.Admin.Patch("/gateways/"+r.id, pt.J{"token": token})
			r.Advance(11 * time.Minute)
			r.Settle()
		}
		pt.Equal(t, "held after its expiry", held(), "0")
	})
}

func TestANameThatIsKnownToBeTakenCostsNoFurtherSearch(t *testing.T) {
	withFakes(t, onAPISIX, func(t *testing.T, r *rig) {
		for i := range 100 {
			name := fmt.Sprint("operator", i)
			r.operator("PUT", "/consumers", pt.J{"username": name, "plugins": pt.J{"basic-auth": pt.J{"username": name, "password": "theirs"}}})
		}
		r.target("maps", "basic-auth")
		dev := r.Developer("dev")
		app := dev.Application("app")
		sub := dev.Subscribe(app, r.bind("maps", basicOnly))
		r.state(sub, "active")
		r.fake.inject(nil)
		createLogin(dev, app, "operator1", "a-long-password")
		r.state(sub, "update_error", "has that user name")
		pt.Equal(t, "searches in six attempts", r.fake.inject(nil)/100, 1)

		r.operator("DELETE", "/consumers/operator1", nil)
		r.Admin.Post("/gateways/"+r.id+"/compare", nil)
		r.state(sub, "active")
	})
}
