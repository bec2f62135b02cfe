package rotation_test

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"portico/internal/platform/keyring"
	"portico/internal/platform/rotation"
	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/models"
)

func TestMain(m *testing.M) { pt.Main(m) }

func rotate(e *pt.Env, secret string) error {
	next, err := keyring.New(secret)
	pt.Must(e.T, err)
	return rotation.Rotate(e.T.Context(), e.App.Store, e.App.Signer, next)
}

// rotated starts Portico again under a new secret.
func rotated(e *pt.Env, letter string) *pt.Env {
	e.T.Helper()
	e.Settle()
	e.Config.Store.Secret = strings.Repeat(letter, 32)
	pt.Must(e.T, rotate(e, e.Config.Store.Secret))
	return e.Restart()
}

func TestEverythingGoesOnWorkingThroughTwoRotations(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		box, decider, pipeline := pt.NewMailbox(t, pt.MailServer{}), pt.NewReceiver(t), pt.NewReceiver(t)
		e := pt.New(t, db, box.Use)
		pipeline.Status(202)
		point, _ := e.ContactPoint(decider, pt.J{"headers": pt.J{"X-Token": "hush"}})
		gateway := e.Admin.Create("/gateways", pt.J{"name": "Edge", "type": "pipeline", "url": pipeline.URL, "token": "edge"})
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"gateway_id": gateway.ID()}))
		dev.Request(dev.App, e.Product("tiles", pt.J{"approval_mode": "webhook", "approval_contact_point_id": point.ID()}))
		invitation := dev.Create("/teams/"+dev.Get("/teams").List()[0].ID()+"/members", pt.J{"email": "new@example.com"}).S("invitation_url")
		guarded := e.Developer("guarded")
		app, cookie := guarded.Enrol(e.Now), e.SignIn(dev.Email).Cookies()
		e.Visitor().Post("/forgot", url.Values{"email": {dev.Email}})
		e.Settle()
		pushes, old := pipeline.Take(1), e.URL
		mails := box.Take()
		reset := pt.Find(t, strings.Join(models.Map(mails, func(m pt.Mail) string { return m.Text }), ""), `/reset/\w+`)

		e = rotated(rotated(e, "a"), "b")
		here := func(link string) string { return e.URL + strings.TrimPrefix(link, old) }
		e.Gate("maps", dev.APIKey).Is(200)
		e.As(dev.Client).Get("/me")
		pt.Fetch(t, "GET", e.URL+"/account", nil, "Cookie", cookie).Is(200)
		pt.Fetch(t, "GET", here(invitation), nil, "Cookie", cookie).Is(403, "another address")
		pt.Fetch(t, "POST", here(pushes[len(pushes)-1].S("callback_url")), []byte(`{"ok": true}`)).Is(200)
		pt.Fetch(t, "POST", here(decider.Take(1)[0].S("data.accept_url")), nil).Is(200)
		e.Visitor().Get(reset).Says("Choose a new password")
		e.Advance(time.Minute)
		for _, code := range []string{app.CodeAt(e.Now()), app.RecoveryCodes[0]} {
			e.Visitor().Get("/login").Submit("/login", "email", guarded.Email, "password", pt.Password).Submit("/code", "code", code).Says("Sign out")
		}

		e.Admin.Post("/deliveries/"+e.Admin.Get("/deliveries?channel=webhook").List()[0].ID()+"/replay", nil)
		pt.Equal(t, "a sealed header", decider.Take(1)[0].Header.Get("X-Token"), "hush")
		e.As(dev.Client).Key(dev.App)
		push := pipeline.Take(1)[0]
		pt.Has(t, push.Header.Get("Authorization")+push.Body, "Bearer edge", dev.APIKey)
	})
}

func TestTheOldSecretOpensNothingAndItsProcessWritesNothing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		e.Settle()
		old := e.App.Store.Keys
		pt.Has(t, rotate(e, pt.Secret).Error(), "the present one")
		pt.Must(t, rotate(e, strings.Repeat("a", 32)))
		<-e.App.Store.Outdated()
		e.Admin.Do("GET", "/me", nil).Is(401)
		pt.Equal[error](t, "a write", e.App.Store.Write(t.Context(), models.Portico, func(*store.Tx) error { return nil }), store.ErrRotated)
		_, err := store.Open(t.Context(), e.Config.Store)
		pt.Has(t, err.Error(), "not the one")

		pt.Equal(t, "digests that it can match", e.Count("credential_secrets WHERE digest = ?", old.CredentialDigest(models.KeyAuth, "", dev.APIKey)), 0)
		var sealed [][]byte
		pt.Must(t, e.App.Store.Read(t.Context()).Raw(`SELECT sealed FROM credential_secrets UNION ALL SELECT notice FROM deliveries
			UNION ALL SELECT signing_key FROM installations UNION ALL SELECT former_keys FROM installations`).Scan(&sealed).Error)
		pt.Equal(t, "there are values", len(sealed) > 3, true)
		for _, value := range sealed {
			if _, err := old.Open(value); err == nil {
				t.Fatal("the old secret opens a value")
			}
		}
	})
}

func TestARotationThatFailsChangesNothing(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps"))
		e.Exec("ALTER TABLE throttles RENAME TO away")
		pt.Has(t, rotate(e, strings.Repeat("a", 32)).Error(), "throttles")
		e.Exec("ALTER TABLE away RENAME TO throttles")
		e = e.Restart()
		e.Gate("maps", dev.APIKey).Is(200)
		rotated(e, "a").Gate("maps", dev.APIKey).Is(200)
	})
}

func TestTheSigningKeyRotatesAndTheOldOneStaysOnlyWhileItIsNeeded(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"auth": pt.J{"key-auth": pt.J{}, "oauth": pt.J{}, "jwt": pt.J{}}}))
		client := dev.Create("/applications/"+dev.App+"/credentials", pt.J{"type": "oauth"})
		newToken := func() string {
			form := url.Values{"grant_type": {"client_credentials"}, "client_id": {client.S("oauth.client_id")}, "client_secret": {client.S("oauth.client_secret")}}
			return e.Visitor().Post("/oauth/token", form).S("access_token")
		}
		access, named, stolen := newToken(), dev.Create(dev.Sub+"/jwts", pt.J{"name": "ci"}).S("token"), e.App.Signer
		forge := func(token string) string {
			claims, err := stolen.Verify(token)
			pt.Must(t, err)
			claims.Expiry = nil
			forged, err := stolen.Sign(claims)
			pt.Must(t, err)
			return forged
		}
		check := func(token string) pt.Reply { return e.Check("maps", "Authorization", "Bearer "+token) }
		published := func() (set jose.JSONWebKeySet) {
			pt.Must(t, e.App.Prune(t.Context()))
			pt.Must(t, json.Unmarshal([]byte(pt.Fetch(t, "GET", e.URL+"/.well-known/jwks.json", nil).Body), &set))
			return set
		}

		e = rotated(e, "a")
		for i, token := range []string{newToken(), access, named} {
			check(token).Is(200)
			parsed, err := jwt.ParseSigned(token, []jose.SignatureAlgorithm{jose.ES256})
			pt.Must(t, err)
			pt.Must(t, parsed.Claims(published().Keys[min(i, 1)], &jwt.Claims{}))
		}
		check(forge(named)).Is(401)
		e.Advance(15 * time.Minute)
		check(forge(access)).Is(401)
		pt.Equal(t, "keys while a named JWT needs the old one", len(published().Keys), 2)
		check(named).Is(200)
		e.As(dev.Client).Delete(dev.Sub + "/jwts/ci")
		pt.Equal(t, "keys afterwards", len(published().Keys), 1)
	})
}
