package gateway_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestAPipelineReportsBackAfterA202(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		receiver.Status(http.StatusAccepted)
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": receiver.URL})
		r := &rig{Env: e}
		dev := e.Developer("dev")
		app := dev.Application("app")
		sub := dev.Subscribe(app, e.Product("maps", pt.J{"gateway_id": gateway.ID(), "gateway_target": "any text", "credential_policy": "reuse"}))
		report := func(hook pt.Hook, body string) pt.Reply {
			return pt.Fetch(t, "POST", hook.S("callback_url"), []byte(body))
		}

		hook := receiver.Take(1)[0]
		verifier, err := standardwebhooks.NewWebhook(gateway.S("secret"))
		pt.Must(t, err)
		pt.Must(t, verifier.Verify([]byte(hook.Body), hook.Header))
		credential := pt.J{"list": hook.J["credentials"]}.List()[0]
		pt.Equal(t, "message", hook.Body, fmt.Sprintf(`{"revision":%s,"subscription_id":%q,"access":true,"target":"any text","product":{"id":"maps","name":"maps"},`+
			`"application":{"id":%q,"name":"app"},"plan":null,"credentials":[{"id":%q,"type":"key-auth","key-auth":{"key":%q}}],"callback_url":%q}`,
			hook.S("revision"), pt.IDOf(sub), app, credential.ID(), credential.S("key-auth.key"), hook.S("callback_url")))
		r.state(sub, "activating")
		report(hook, `{}`).Is(400, "ok")
		report(hook, `{"ok": false, "message": "no room for `+credential.S("key-auth.key")+`"}`).Is(200)
		r.state(sub, "activation_error", "no room for [redacted]")
		report(hook, `{"ok": true}`).Is(404)

		dev.Post(sub+"/retry", nil)
		hook = receiver.Take(1)[0]
		r.state(sub, "activating")
		e.Advance(15 * time.Minute)
		report(hook, `{"ok": true}`).Is(404)
		r.state(sub, "activation_error", "15 minutes")

		// A quick pipeline reports before Portico has read its 202.
		receiver.Answer(func(hook pt.Hook) (int, string) { return report(hook, `{"ok": true}`).Status + 2, "" })
		dev.Post(sub+"/retry", nil)
		r.state(sub, "active")
	})
}

func TestAKeyThatAPipelineTookWithoutConfirmingIsStillRemoved(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		receiver := pt.NewReceiver(t)
		receiver.Status(http.StatusAccepted)
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": receiver.URL + "?code=hidden"})
		pt.Lacks(t, e.Admin.Do("GET", "/audit", nil).Body, "hidden")
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"gateway_id": gateway.ID()}))
		e.Settle()
		receiver.Status(http.StatusServiceUnavailable)
		dev.Delete(dev.Credential)
		e.Settle()
		receiver.Take(6)
		receiver.Status(http.StatusOK)
		e.Advance(time.Minute)
		pt.Has(t, receiver.Take(1)[0].Body, `"credentials":[]`)
	})
}

func TestTheExampleReceiverKeepsNginxInStep(t *testing.T) {
	t.Parallel()
	const example = "../../docs/examples/nginx-receiver"
	nginx, dir, e, api := need.Program(t, "nginx"), t.TempDir(), pt.New(t, pt.SQLite), pt.NewReceiver(t)
	if output, err := exec.Command("go", "build", "-o", dir, example).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	listen, front := need.FreeAddr(t), need.FreeAddr(t)
	gateway := e.Admin.Create("/gateways", pt.J{"name": "nginx", "type": "pipeline", "url": "http://" + listen})
	receiver := exec.Command(filepath.Join(dir, "nginx-receiver"), "-listen", listen, "-dir", dir, nginx, "-e", "stderr", "-p", dir, "-c", dir+"/nginx.conf", "-s", "reload")
	receiver.Env = []string{"SIGNING_SECRET=" + gateway.S("secret")}
	need.Serve(t, listen, receiver)
	config, err := os.ReadFile(example + "/nginx.conf")
	pt.Must(t, err)
	need.Nginx(t, dir, front, strings.NewReplacer("/var/lib/portico-keys", dir, "listen 8000", "listen "+front, "http://127.0.0.1:9000", api.URL).Replace(string(config)))

	e.Admin.Do("POST", "/gateways/"+gateway.ID()+"/test", nil).Is(200, `"ok":true`)
	pt.Fetch(t, "POST", "http://"+listen, []byte(`{"revision": 1}`)).Is(401)
	dev := e.Subscriber("dev", e.Product("maps", pt.J{"gateway_id": gateway.ID(), "gateway_target": "maps"}))
	answers := func(key string, status int) {
		t.Helper()
		need.Eventually(t, fmt.Sprint("nginx answers ", status), func() bool {
			return pt.Fetch(t, "GET", "http://"+front, nil, "apikey", key, "Connection", "close").Status == status
		})
	}
	answers(dev.APIKey, 200)
	pt.Equal(t, "identity", api.Take(1)[0].Header.Get("X-Portico-Application-Id"), dev.App)
	e.Admin.Post(dev.Sub+"/suspend", nil)
	answers(dev.APIKey, 403)
	e.Admin.Post(dev.Sub+"/resume", nil)
	answers(dev.Do("PUT", dev.Credential+"/regenerate", nil).S("key-auth.key"), 200)
	answers(dev.APIKey, 403)
}

func TestARemovalReachesAPipelineAfterTheDatabaseWentBack(t *testing.T) {
	withFakes(t, []string{"pipeline"}, func(t *testing.T, r *rig) {
		dev := r.Subscriber("dev", r.product("maps"))
		r.passes(true, "maps", dev.APIKey)
		r.Exec("UPDATE write_lock SET version = 0")
		r.Exec("DELETE FROM access_changes")
		r.Env = r.Restart()
		r.Admin.Post(dev.Sub+"/revoke", nil)
		r.passes(false, "maps", dev.APIKey)
	})
}
