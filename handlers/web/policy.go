package web

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// Policy is the content security policy. Only connect-src and form-action are ever widened.
const Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'; connect-src 'self'"

// ImagePolicy keeps an SVG that is opened by itself from running a script as this site.
const ImagePolicy = "default-src 'none'; style-src 'unsafe-inline'; sandbox"

var plainOrigin = regexp.MustCompile(`^https?://[A-Za-z0-9.-]+(:\d+)?$`)

const maxOrigins = 30

// AllowCalls lets this page's "Try it" reach the servers.
func (c *Context) AllowCalls(servers []string) { c.widenPolicy("connect-src 'self'", servers) }

// allowSignOut lets the sign-out form end at the identity provider: browsers judge a form's redirects too.
func (c *Context) allowSignOut() { c.widenPolicy("form-action 'self'", c.App.SSO.SignOutServers()) }

func (c *Context) widenPolicy(directive string, servers []string) {
	sources := []string{directive}
	for _, server := range servers {
		if parsed, err := url.Parse(server); err == nil && len(sources) <= maxOrigins {
			if origin := parsed.Scheme + "://" + parsed.Host; plainOrigin.MatchString(origin) && !slices.Contains(sources, origin) {
				sources = append(sources, origin)
			}
		}
	}
	header := c.Response().Header()
	policy := header.Get(echo.HeaderContentSecurityPolicy)
	header.Set(echo.HeaderContentSecurityPolicy, strings.Replace(policy, directive, strings.Join(sources, " "), 1))
}
