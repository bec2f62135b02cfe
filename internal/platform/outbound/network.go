package outbound

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Network is how an installation reaches other servers. The zero value is directly, with the system's authorities.
type Network struct {
	Roots *x509.CertPool
	Proxy *url.URL
	// Unproxied holds host names, each of which stands for the names under it too, and ranges.
	Unproxied []string
	// Resolver is the system's when nil.
	Resolver *net.Resolver
}

const maxCAFile = 1 << 20

// LoadRoots returns the system's authorities and those in a PEM file.
func LoadRoots(path string) (*x509.CertPool, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxCAFile+1))
	if err != nil {
		return nil, err
	}
	if len(content) > maxCAFile {
		return nil, fmt.Errorf("%s is larger than the limit of 1 MiB", path)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM([]byte(strings.TrimPrefix(string(content), "\uFEFF"))) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form, which begins with -----BEGIN CERTIFICATE-----", path)
	}
	return roots, nil
}

// ParseProxy never quotes the URL, which may hold a password.
func ParseProxy(raw string) (*url.URL, error) {
	proxy, err := url.Parse(raw)
	if err != nil || proxy.Hostname() == "" || !slices.Contains([]string{"http", "https", "socks5", "socks5h"}, proxy.Scheme) {
		return nil, errors.New("it must look like http://[user:password@]host:port, with http, https or socks5, and with special characters percent-encoded")
	}
	return proxy, nil
}

// Untrusted adds the remedy to an error about a certificate that no known authority has signed.
func Untrusted(err error) error {
	if _, unknown := errors.AsType[x509.UnknownAuthorityError](err); unknown {
		return fmt.Errorf("%w; to trust it, put it or its authority into PORTICO_CA_FILE", err)
	}
	return err
}

func (n Network) proxies(host string) bool {
	addr, _ := netip.ParseAddr(host)
	host = "." + plainHost(host)
	return n.Proxy != nil && !slices.ContainsFunc(n.Unproxied, func(entry string) bool {
		if prefix, err := netip.ParsePrefix(entry); err == nil {
			return prefix.Contains(addr)
		}
		return strings.HasSuffix(host, "."+plainHost(strings.TrimLeft(entry, "*.")))
	})
}

func plainHost(host string) string { return strings.TrimRight(strings.ToLower(host), ".") }

func (n Network) transport(dialer *net.Dialer) *http.Transport {
	dialer.Resolver = n.Resolver
	return &http.Transport{
		DialContext:            WithLocalhost(dialer),
		TLSClientConfig:        &tls.Config{RootCAs: n.Roots, MinVersion: tls.VersionTLS12},
		ForceAttemptHTTP2:      true,
		MaxIdleConns:           128,
		MaxIdleConnsPerHost:    32,
		IdleConnTimeout:        30 * time.Second,
		MaxResponseHeaderBytes: 64 << 10,
	}
}

// Unguarded is for servers that the operator has named in a setting. Without a proxy of Portico's it follows HTTPS_PROXY and its kin.
func (n Network) Unguarded(timeout time.Duration) *http.Client {
	transport := n.transport(&net.Dialer{Timeout: timeout})
	transport.Proxy = func(request *http.Request) (proxy *url.URL, err error) {
		if n.Proxy == nil {
			return http.ProxyFromEnvironment(request)
		}
		if n.proxies(request.URL.Hostname()) {
			proxy = n.Proxy
		}
		return proxy, nil
	}
	return &http.Client{Timeout: timeout, Transport: transport}
}

// guarded sends a request directly, where the guard sees the address dialled, or through the proxy once the guard has seen the destination.
type guarded struct {
	Network
	guard           Guard
	direct, proxied *http.Transport
	lookupWithin    time.Duration
}

func (g guarded) RoundTrip(request *http.Request) (*http.Response, error) {
	host := request.URL.Hostname()
	if !g.proxies(host) {
		return g.direct.RoundTrip(request)
	}
	if err := g.checkDestination(request.Context(), plainHost(host)); err != nil {
		return nil, err
	}
	return g.proxied.RoundTrip(request)
}

// publicName ends in a domain of letters. A proxy would read 2130706433 or 0x7f.1 as an address, and a single word as a neighbour's name.
var (
	publicName  = regexp.MustCompile(`^[a-z0-9_.-]+\.[a-z][a-z0-9-]*$`)
	privateName = regexp.MustCompile(`\.(internal|local|localdomain|home\.arpa|svc)$`)
)

// checkDestination leaves a public name that does not resolve to the proxy: a network with only a proxy often has no DNS for the outside.
func (g guarded) checkDestination(ctx context.Context, host string) error {
	if host == "localhost" || strings.HasSuffix(host, ".localhost") {
		host = "127.0.0.1"
	}
	ctx, cancel := context.WithTimeout(ctx, g.lookupWithin)
	defer cancel()
	addrs, err := g.Resolver.LookupNetIP(ctx, "ip", host)
	if err != nil && (!publicName.MatchString(host) || privateName.MatchString(host)) {
		return fmt.Errorf("%s is not a public name and has no address here, so it is not passed to the proxy", host)
	}
	for _, addr := range addrs {
		if err := g.guard.Check(addr); err != nil {
			return err
		}
	}
	return nil
}
