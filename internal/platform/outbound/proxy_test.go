package outbound_test

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"portico/internal/platform/outbound"
	"portico/internal/portaltest/expect"
)

// The proxy here passes nothing on, and the resolver asks nobody.
func TestTheGuardSeesTheDestinationBehindAProxy(t *testing.T) {
	asked := make(chan string, 1)
	proxy := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { asked <- r.Host }))
	defer proxy.Close()
	address, err := outbound.ParseProxy(proxy.URL)
	expect.Must(t, err)
	noDNS := &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) { return nil, errors.New("no DNS") }}
	client := outbound.New(outbound.Guard{}, outbound.Network{Proxy: address, Resolver: noDNS}, time.Hour)
	_, port, _ := net.SplitHostPort(address.Host)

	for host, refusal := range map[string]string{
		"hooks.example.com": "", "HOOKS.example.com.": "",
		"127.0.0.1": "PORTICO_OUTBOUND_ALLOW", "[::1]": "PORTICO_OUTBOUND_ALLOW", "localhost": "PORTICO_OUTBOUND_ALLOW", "a.LOCALHOST.": "PORTICO_OUTBOUND_ALLOW",
		"2130706433": "not a public name", "0x7f.1": "not a public name", "127.1": "not a public name",
		"no-such-neighbour": "not a public name", "billing.example.internal": "not a public name",
	} {
		_, err := client.Do(t.Context(), outbound.Request{Method: http.MethodPost, URL: "http://" + host + ":" + port})
		if refusal == "" {
			expect.Must(t, err)
			expect.Equal(t, "passed on", <-asked, host+":"+port)
		} else if err == nil || len(asked) > 0 {
			t.Fatalf("%s reached the proxy", host)
		} else {
			expect.Has(t, err.Error(), refusal)
		}
	}
}
