package handlers_test

import (
	"fmt"
	"testing"

	"portico/internal/document"
	pt "portico/internal/portaltest"
	"portico/internal/recipes"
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
	pt.Section(t, "../docs/gateways.md", "recipes", section)
}

func TestRecipesBehindRealGateways(t *testing.T) {
	for _, name := range []string{"nginx", "Caddy"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, api := pt.New(t, pt.SQLite), pt.NewReceiver(t)
			dev := e.Subscriber("dev", e.Product("maps", pt.J{"plans": []pt.J{{"id": "p", "quota": 2, "quota_period": "day"}}}))
			other := e.Subscriber("other", e.Product("other"))
			front := gateway(e, name, api)

			pt.Fetch(t, "POST", front+"/tiles", []byte("a body"), "apikey", dev.APIKey,
				"X-Portico-Application-Id", "forged", "x-portico-developer-id", "forged", "X-Portico-Subscription-Id", "forged").Is(200)
			got := api.Take(1)[0]
			pt.Equal(t, "what the API gets", []any{got.Body, got.Header["X-Portico-Application-Id"], got.Header["X-Portico-Developer-Id"], got.Header["X-Portico-Subscription-Id"]},
				[]any{"a body", []string{dev.App}, []string{"dev"}, []string{pt.IDOf(dev.Sub)}})
			pt.Has(t, pt.Fetch(t, "GET", front, nil, "X-Portico-Application-Id", dev.App).Is(401).Header.Get("WWW-Authenticate"), "ApiKey")
			pt.Fetch(t, "GET", front+"/../other?product=other", nil, "apikey", other.APIKey).Is(map[string]int{"nginx": 400, "Caddy": 403}[name])
			pt.Fetch(t, "GET", front+"/other?product_id=other", nil, "apikey", other.APIKey).Is(403)
			pt.Fetch(t, "GET", front+"/tiles?apikey="+dev.APIKey, nil).Is(200)
			pt.Equal(t, "Retry-After", pt.Fetch(t, "POST", front, nil, "apikey", dev.APIKey).Is(429).Header.Get("Retry-After"), "52200")
			e.Restart()
			if status := pt.Fetch(t, "GET", front, nil, "apikey", dev.APIKey).Status; status != 502 && status != 503 {
				t.Fatalf("without Portico the gateway answers %d", status)
			}
			pt.Equal(t, "further calls that reached the API", len(api.All()), 1)
		})
	}
}
