// Package recipes holds the configuration with which gateways ask Portico. The
// "Connect your gateway" tab and the manual both come from these files.
package recipes

import (
	"cmp"
	"embed"
	"net"
	"net/url"
	"strings"
	"text/template"

	"portico/models"
)

//go:embed *.tmpl
var files embed.FS

// Upstream stands for the API's own address.
const Upstream = "127.0.0.1:9000"

// Recipe is one gateway's configuration.
type Recipe struct{ Name, Language, Text string }

var all = []Recipe{{Name: "nginx", Language: "nginx"}, {Name: "Caddy", Language: "caddyfile"}, {Name: "Traefik", Language: "yaml"}, {Name: "Envoy", Language: "yaml"}, {Name: "APISIX", Language: "json"}}

// values need no quoting: ids and key names are held to letters, digits and three marks.
type values struct {
	Site, Scheme, Host, Port, Address string
	TLS                               bool
	Product, KeyHeader, Upstream      string
}

// For fills in a product and where Portico is.
func For(site models.Site, product models.Product) ([]Recipe, error) {
	base, err := url.Parse(string(site))
	if err != nil {
		return nil, err
	}
	templates, err := template.ParseFS(files, "*.tmpl")
	if err != nil {
		return nil, err
	}
	v := values{Site: string(site), Scheme: base.Scheme, Host: base.Hostname(), TLS: site.Secure(), Product: product.ID, KeyHeader: product.Auth.KeyLocation().Header, Upstream: Upstream}
	v.Port = cmp.Or(base.Port(), map[bool]string{true: "443", false: "80"}[v.TLS])
	v.Address = net.JoinHostPort(v.Host, v.Port)
	return models.Map(all, func(recipe Recipe) Recipe {
		var text strings.Builder
		err = models.FirstError(err, templates.ExecuteTemplate(&text, strings.ToLower(recipe.Name)+".tmpl", v))
		recipe.Text = strings.TrimSpace(text.String())
		return recipe
	}), err
}
