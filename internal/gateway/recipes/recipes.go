// Package recipes holds the configuration with which gateways ask Portico. The
// "Connect your gateway" tab and the manual both come from these files.
package recipes

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"slices"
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
	// Site is where Portico is. Authority is its Host header, and Address the same with a port in any case.
	Site, Scheme, Host, Port, Authority, Address string
	TLS                                          bool
	// Hub is the origin from which "Try it" calls.
	Hub models.Site
	// Name is the product's id in a form that every gateway takes in its own names.
	Product, Name, APIHost, Upstream string
	KeyHeader, KeyQuery              string
	// OddKeyHeader is one that nginx drops unless it is told not to.
	OddKeyHeader bool
	// SecretHeaders carry the product's credentials, and are kept from the API.
	SecretHeaders       []string
	Deprecation, Sunset string
}

// NoAnswer is a gateway's own refusal, in the shape of Portico's.
func (values) NoAnswer() string {
	return `{"status":503,"message":"The gateway got no decision from Portico."}`
}

func newValues(site models.Site, product models.Product) (values, error) {
	base, err := url.Parse(string(site))
	if err != nil {
		return values{}, err
	}
	v := values{
		Site: string(site), Scheme: base.Scheme, Host: base.Hostname(), Authority: base.Host, TLS: site.Secure(), Hub: site.In(product.Portal),
		Product: product.ID, Name: nameOf(product), APIHost: HostOf(product), Upstream: Upstream, KeyHeader: product.Auth.KeyLocation().Header,
	}
	v.Port = cmp.Or(base.Port(), "80")
	if v.TLS {
		v.Port = cmp.Or(base.Port(), "443")
	}
	v.Address, v.OddKeyHeader = net.JoinHostPort(v.Host, v.Port), strings.ContainsAny(v.KeyHeader, "_.")
	v.Deprecation, v.Sunset = product.EndingHeaders()
	auth := product.Auth
	if auth.Key != nil {
		v.KeyQuery, v.SecretHeaders = auth.Key.Query, []string{v.KeyHeader}
	}
	if (auth.Basic != nil || auth.TakesBearer()) && !strings.EqualFold(v.KeyHeader, "Authorization") {
		v.SecretHeaders = append(v.SecretHeaders, "Authorization")
	}
	return v, nil
}

var templates = template.Must(template.New("").
	Funcs(template.FuncMap{"contains": strings.Contains, "pattern": regexp.QuoteMeta, "luaPattern": strings.NewReplacer(".", "%.", "-", "%-").Replace}).
	ParseFS(files, "*.tmpl"))

// For fills in a product and where Portico is.
func For(site models.Site, product models.Product) ([]Recipe, error) {
	v, err := newValues(site, product)
	if err != nil {
		return nil, err
	}
	filled := slices.Clone(all)
	for i, recipe := range filled {
		var text strings.Builder
		if err := templates.ExecuteTemplate(&text, strings.ToLower(recipe.Name)+".tmpl", v); err != nil {
			return nil, err
		}
		filled[i].Text = strings.TrimSpace(text.String())
	}
	return filled, nil
}

// HostOf stands for the API's public name. Browsers and curl take it to be this machine, so a recipe can be tried as it is.
func HostOf(product models.Product) string { return nameOf(product) + ".localhost" }

var notInAName = regexp.MustCompile(`[^a-z0-9]`)

// nameOf differs for different ids, and fits nginx's default limit on a server's name.
func nameOf(product models.Product) string {
	const longest = 36
	name := notInAName.ReplaceAllString(strings.ToLower(product.ID), "-")
	if name == product.ID && len(name) <= longest {
		return name
	}
	return fmt.Sprintf("%.24s-%.3x", name, sha256.Sum256([]byte(product.ID)))
}
