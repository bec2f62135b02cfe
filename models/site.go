package models

import (
	"net"
	"net/url"
	"strings"
)

// Site is the installation's base URL, without a slash at its end. Links come
// from it and never from a request's Host header.
type Site string

// URL makes a path absolute.
func (s Site) URL(path string) string { return string(s) + path }

// Secure reports whether browsers reach Portico over TLS.
func (s Site) Secure() bool { return strings.HasPrefix(string(s), "https:") }

// In returns the site under a portal's own host name, if it has one.
func (s Site) In(portal Portal) Site {
	base, err := url.Parse(string(s))
	if err != nil || portal.Host == nil {
		return s
	}
	port := base.Port()
	base.Host = *portal.Host
	if port != "" {
		base.Host = net.JoinHostPort(*portal.Host, port)
	}
	return Site(base.String())
}
