package handlers_test

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"golang.org/x/net/websocket"

	"portico/internal/gateway/recipes"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/internal/reference/document"
	"portico/models"
)

func TestTheManualHasTheRecipesOfTheTab(t *testing.T) {
	maps := models.Product{ID: "maps", Auth: models.DefaultAuth()}
	plain, err := recipes.For("http://127.0.0.1:8080", maps)
	pt.Must(t, err)
	secure, err := recipes.For("https://portal.example.com", maps)
	pt.Must(t, err)
	var section string
	for i, recipe := range plain {
		section += fmt.Sprintf("### %s\n\n```%s\n%s\n```\n\n", recipe.Name, recipe.Language, recipe.Text)
		if recipe.Language == "yaml" || recipe.Language == "json" {
			for _, text := range []string{recipe.Text, secure[i].Text} {
				_, err := document.Parse([]byte(text))
				pt.Must(t, err)
			}
		}
	}
	pt.Section(t, "../docs/recipes.md", "recipes", section)
}

var forged = []string{
	"X-Portico-Application-Id", "forged", "x-portico-developer-id", "forged", "X-Portico-Subscription-Id", "forged",
	"X_Portico_Developer_Id", "forged", "X-Portico_Application.Id", "forged",
}

func TestARecipeTellsTheAPIWhoCallsAndNothingElse(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		api := pt.NewReceiver(t)
		dev := e.Subscriber("dev", e.Product("maps"))
		maps := runGateway(t, name, api.URL, printed(e, name, "maps")).of("maps")

		pt.Fetch(t, "POST", maps+"/a%2Fb?q=a+b%26", []byte("a body"), append(forged, "apikey", dev.APIKey, "Authorization", "the API's own")...).Is(200)
		got := api.Take(1)[0]
		pt.Equal(t, "the call", []string{got.URI, got.Body, got.Header.Get("Authorization")}, []string{"/a%2Fb?q=a+b%26", "a body", "the API's own"})
		pt.Equal(t, "who calls", [][]string{got.Header["X-Portico-Application-Id"], got.Header["X-Portico-Developer-Id"], got.Header["X-Portico-Subscription-Id"]},
			[][]string{{dev.App}, {"dev"}, {pt.IDOf(dev.Sub)}})
		pt.Lacks(t, fmt.Sprint(got.Header), "forged", dev.APIKey)

		pt.Fetch(t, "GET", maps+"/a%2Fb?x=1&apikey="+dev.APIKey+"&y=2", nil, "Connection", "X-Portico-Developer-Id").Is(200)
		got = api.Take(1)[0]
		pt.Has(t, got.URI, "/a%2Fb?x=1&", "y=2")
		pt.Equal(t, "an identity that the client asked to drop", got.Header.Get("X-Portico-Developer-Id"), "dev")
		pt.Lacks(t, fmt.Sprint(got.URI, got.Header), dev.APIKey)

		pt.Fetch(t, "POST", maps, make([]byte, 20<<20), "apikey", dev.APIKey).Is(200)
		pt.Equal(t, "a large body", len(api.Take(1)[0].Body), 20<<20)
	})
}

func TestARecipeKeepsEveryKindOfCredentialFromTheAPI(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		api := pt.NewReceiver(t)
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"auth": pt.J{"key-auth": pt.J{"header": "X_Api_Key", "query": "api.key"}, "jwt": pt.J{}}}))
		token := dev.Create(dev.Sub+"/jwts", pt.J{"name": "nightly"}).S("token")
		maps := runGateway(t, name, api.URL, printed(e, name, "maps")).of("maps")
		pt.Fetch(t, "GET", maps, nil, "X_Api_Key", dev.APIKey).Is(200)
		pt.Fetch(t, "GET", maps+"?api.key="+dev.APIKey, nil).Is(200)
		pt.Fetch(t, "GET", maps, nil, "Authorization", "Bearer "+token).Is(200)
		pt.Fetch(t, "GET", maps, nil, "X_Api_Key", dev.APIKey, "X_Portico_Developer_Id", "forged")
		pt.Lacks(t, fmt.Sprint(api.Take(3)), dev.APIKey, token, "forged")
	})
}

func TestARecipeRefusesInJSONAndTellsTheLimits(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		api := pt.NewReceiver(t)
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 1, "quota_period": "day"}}}))
		other := e.Subscriber("other", e.Product("other"))
		gateway := runGateway(t, name, api.URL, printed(e, name, "maps"), printed(e, name, "other"))
		refused := func(status int, reason, path string, headers ...string) http.Header {
			reply := pt.Fetch(t, "POST", gateway.of("maps")+path, []byte("a body"), headers...).Is(status)
			pt.Has(t, reply.S("message"), reason)
			pt.Has(t, reply.Header.Get("Content-Type"), "application/json")
			pt.Equal(t, "CORS", reply.Header["Access-Control-Allow-Origin"], []string{e.URL})
			return reply.Header
		}

		pt.Has(t, refused(401, "no credential", "/page.html", forged...).Get("WWW-Authenticate"), "ApiKey")
		refused(403, "no access", "/other?product_id=other", "apikey", other.APIKey)
		pt.Equal(t, "no limits", pt.Fetch(t, "GET", gateway.of("other"), nil, "apikey", other.APIKey).Is(200).Header["X-Ratelimit-Limit"], nil)
		pt.Equal(t, "the last call", pt.Fetch(t, "GET", gateway.of("maps"), nil, "apikey", dev.APIKey).Is(200).Limits(), "1 0 52200")
		over := refused(429, "quota", "", "apikey", dev.APIKey)
		pt.Equal(t, "over the quota", []string{pt.Reply{Header: over}.Limits(), over.Get("Retry-After")}, []string{"1 0 52200", "52200"})
		pt.Fetch(t, "OPTIONS", gateway.of("maps"), nil).Is(401)
		pt.Fetch(t, "OPTIONS", gateway.of("maps"), nil, "Access-Control-Request-Method", "PUT").Is(204)

		e.Stop()
		pt.Fetch(t, "GET", gateway.of("other"), nil, "apikey", other.APIKey).Is(map[string]int{"nginx": 503, "Caddy": 502}[name])
		pt.Equal(t, "calls that reached the API", len(api.All()), 2)
	})
}

func TestARecipeFailsClosedBehindAProxyThatRoutesByName(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		api, proxy := pt.NewReceiver(t), need.FreeAddr(t)
		dev := e.Subscriber("dev", e.Product("maps"))
		runCaddy(t, proxy, "http://"+proxy+" {\n\treverse_proxy "+e.URL+"\n}")
		maps := runGateway(t, name, api.URL, printedAt(t, name, "http://"+proxy)).of("maps")
		pt.Fetch(t, "GET", maps, nil).Is(401)
		pt.Fetch(t, "GET", maps, nil, "apikey", dev.APIKey).Is(200)

		stranger := pt.NewReceiver(t)
		maps = runGateway(t, name, api.URL, printedAt(t, name, stranger.URL)).of("maps")
		pt.Has(t, pt.Fetch(t, "PUT", maps, nil, forged...).Is(503).S("message"), "Portico")
		pt.Equal(t, "the method", stranger.Take(1)[0].Header.Get("X-Forwarded-Method"), "PUT")
		pt.Equal(t, "calls that reached the API", len(api.All()), 1)
	})
}

func TestProductsWithSimilarOrLongIDsStandSideBySide(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		var texts []string
		for _, id := range []string{"maps", "Maps", "a.b", "a_b", strings.Repeat("long", 16)} {
			texts = append(texts, printed(e, name, e.Product(id, pt.J{"slug": fmt.Sprint(len(texts))})))
		}
		gateway, dev := runGateway(t, name, pt.NewReceiver(t).URL, texts...), e.Subscriber("dev", "a_b")
		for id, status := range map[string]int{"a.b": 403, "a_b": 200} {
			pt.Fetch(t, "GET", "http://"+recipes.HostOf(models.Product{ID: id})+":"+string(gateway), nil, "apikey", dev.APIKey).Is(status)
		}
	})
}

func TestARecipePassesAWebSocket(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		echo := httptest.NewServer(websocket.Handler(func(socket *websocket.Conn) { _, _ = io.Copy(socket, socket) }))
		defer echo.Close()
		dev := e.Subscriber("dev", e.Product("maps"))
		port := string(runGateway(t, name, echo.URL, printed(e, name, "maps")))
		open := func(key string) (*websocket.Conn, error) {
			config, err := websocket.NewConfig("ws://maps.localhost:"+port+"/live?apikey="+key, e.URL)
			pt.Must(t, err)
			connection, err := net.Dial("tcp", "127.0.0.1:"+port)
			pt.Must(t, err)
			t.Cleanup(func() { _ = connection.Close() })
			return websocket.NewClient(config, connection)
		}
		_, err := open("wrong")
		pt.Equal(t, "a wrong key", errors.Is(err, websocket.ErrBadStatus), true)
		socket, err := open(dev.APIKey)
		pt.Must(t, err)
		var answer string
		pt.Must(t, websocket.Message.Send(socket, "hello"))
		pt.Must(t, websocket.Message.Receive(socket, &answer))
		pt.Equal(t, "the echo", answer, "hello")
	})
}

func TestTryItAndCheckMyGatewayBehindARecipe(t *testing.T) {
	eachGateway(t, func(t *testing.T, e *pt.Env, name string) {
		api := pt.NewReceiver(t)
		api.Answer(func(pt.Hook) (int, string) { return 200, "the tiles" })
		dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 1}}}))
		e.Admin.Do("PUT", "/api_products/maps/openapi", pt.Read(t, "../docs/examples/maps.yaml")).Is(200)
		e.Admin.Patch("/api_products/maps", pt.J{"server_urls": []string{runGateway(t, name, api.URL, printed(e, name, "maps")).of("maps")}})

		b := e.Browser().SignIn(pt.AdminEmail, pt.Password)
		try := func(key string) *pt.Browser {
			b.Eval(`sessionStorage.clear(); ""`)
			return b.Open("/products/maps").Follow("/tiles/{zoom}").Click("Try it").Type("[data-secret]", key).Click("Send")
		}
		try(dev.APIKey).Shows("200 OK", "the tiles")
		try("wrong").Shows("401", "no credential").Excuse("401")
		try(dev.APIKey).Shows("429", "quota is used up").Excuse("429")

		b.Open("/provider/products/maps/gateway").Follow("Check my gateway").Shows("The gateway refuses strangers and answers the Hub")
		pt.Equal(t, "calls that reached the API", len(api.All()), 1)
	})
}
