package gateway_test

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestMain(m *testing.M) { pt.Main(m) }

// rig is Portico with one gateway, fake or real.
type rig struct {
	*pt.Env
	kind, id              string
	adminURL, proxy, auth string
	// fake is nil for a real gateway.
	fake *fake
	// suffix keeps a run's targets apart from others on a real gateway.
	suffix string
}

var fakes = map[string]func(testing.TB) *fake{"apisix": newFakeAPISIX, "kong": newFakeKong, "pipeline": newFakePipeline}

var (
	allKinds = []string{"apisix", "kong", "pipeline"}
	readable = allKinds[:2]
)

// withFakes runs a test against each kind of fake, on both databases.
func withFakes(t *testing.T, kinds []string, test func(t *testing.T, r *rig), options ...pt.Option) {
	t.Parallel()
	for _, kind := range kinds {
		t.Run(kind, func(t *testing.T) {
			pt.OnBoth(t, func(t *testing.T, db pt.Database) {
				f := fakes[kind](t)
				test(t, (&rig{Env: pt.New(t, db, options...), kind: kind, fake: f, adminURL: f.URL, proxy: f.URL + "/proxy", auth: gatewayToken}).connect())
			})
		})
	}
}

// conformance is withFakes, and also runs against a real gateway that PORTICO_TEST_KIND_URL, _PROXY and _TOKEN name.
func conformance(t *testing.T, kinds []string, test func(t *testing.T, r *rig)) {
	for _, kind := range kinds {
		setting := func(name string) string { return os.Getenv("PORTICO_TEST_" + strings.ToUpper(kind) + "_" + name) }
		if setting("URL") != "" {
			t.Run("real "+kind, func(t *testing.T) {
				test(t, (&rig{Env: pt.New(t, pt.SQLite), kind: kind, adminURL: setting("URL"), proxy: setting("PROXY"), auth: setting("TOKEN"), suffix: strings.ToLower(rand.Text()[:8])}).connect())
			})
		}
	}
	withFakes(t, kinds, test)
}

func (r *rig) connect() *rig {
	r.id = r.Admin.Create("/gateways", pt.J{"name": "Edge", "type": r.kind, "url": r.adminURL, "token": r.auth}).ID()
	return r
}

// operator calls the gateway's Admin API as its own operator would.
func (r *rig) operator(method, path string, body any) pt.Reply {
	r.T.Helper()
	var content []byte
	if body != nil {
		content, _ = json.Marshal(body)
	}
	base := r.adminURL + map[string]string{"apisix": "/apisix/admin"}[r.kind]
	reply := pt.Fetch(r.T, method, base+path, content, "X-API-KEY", r.auth, "Kong-Admin-Token", r.auth, "Content-Type", "application/json")
	if method == "PUT" && reply.Status >= 300 {
		r.T.Fatalf("the operator's PUT %s: %d %s", path, reply.Status, reply.Body)
	}
	return reply
}

// target sets up a route or a service that checks one kind of credential and lets only subscribers in.
func (r *rig) target(name, plugin string) {
	name += r.suffix
	switch r.kind {
	case "apisix":
		r.operator("PUT", "/routes/"+name, pt.J{"uri": "/" + name, "upstream": pt.J{"type": "roundrobin", "nodes": pt.J{"127.0.0.1:1": 1}},
			"plugins": pt.J{plugin: pt.J{}, "consumer-restriction": pt.J{"whitelist": []string{"portico_nobody"}}}})
	case "kong":
		r.operator("PUT", "/services/"+name, pt.J{"url": "http://127.0.0.1:1"})
		r.operator("PUT", "/services/"+name+"/routes/"+name, pt.J{"paths": []string{"/" + name}})
		r.operator("PUT", "/services/"+name+"/plugins/"+uuid.NewString(), pt.J{"name": plugin, "config": map[string]pt.J{"key-auth": {"key_names": []string{"apikey"}}, "basic-auth": {}}[plugin]})
		r.operator("PUT", "/services/"+name+"/plugins/"+uuid.NewString(), pt.J{"name": "acl", "config": pt.J{"allow": []string{"portico-" + name}}})
	}
}

func (r *rig) bind(name string, fields ...pt.J) string {
	return r.Product(name, append(fields, pt.Auto, pt.J{"gateway_id": r.id, "gateway_target": name + r.suffix})...)
}

// product is a bound product whose target checks keys.
func (r *rig) product(name string, fields ...pt.J) string {
	r.target(name, "key-auth")
	return r.bind(name, fields...)
}

// passes waits until Portico has nothing left to do, then asks the gateway. A real one takes a moment to load a change.
func (r *rig) passes(want bool, target string, header ...string) {
	r.T.Helper()
	if len(header) == 1 {
		header = []string{"apikey", header[0]}
	}
	r.Settle()
	agrees := func() bool {
		return want != slices.Contains([]int{0, 401, 403, 404}, pt.Fetch(r.T, "GET", r.proxy+"/"+target+r.suffix, nil, header...).Status)
	}
	if r.fake == nil {
		need.Eventually(r.T, "the gateway agrees", agrees)
	} else if !agrees() {
		r.T.Fatalf("a call to %s should pass: %v; subscriptions: %v", target, want, r.Admin.Get("/subscriptions"))
	}
}

// state waits until Portico has nothing left to do, and checks a subscription's label and the words of its error.
func (r *rig) state(sub, want string, cause ...string) {
	r.T.Helper()
	r.Settle()
	got := r.Admin.Get(sub)
	pt.Equal(r.T, "state, with the error "+cmp.Or(got.S("sync_error"), "(none)"), got.S("state"), want)
	pt.Has(r.T, got.S("sync_error"), cause...)
}

// consumer is the name of an application's own.
func (r *rig) consumer(application string) string {
	return "portico_" + r.id[len(r.id)-8:] + "_" + strings.ReplaceAll(application, "-", "")
}
