package outbound_test

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"portico/internal/platform/outbound"
)

func TestGuardClassifiesAddresses(t *testing.T) {
	guard := outbound.Guard{Allow: []netip.Prefix{netip.MustParsePrefix("10.1.0.0/16")}}
	for address, allowed := range map[string]bool{
		"203.0.113.7": true, "2001:db8::1": true, "10.1.2.3": true, "::ffff:10.1.2.3": true, "64:ff9b::cb00:7107": true,
		"10.2.0.1": false, "127.0.0.1": false, "::1": false, "::ffff:127.0.0.1": false, "169.254.1.1": false,
		"172.16.0.1": false, "192.168.1.1": false, "100.64.0.1": false, "0.0.0.0": false, "::": false,
		"fe80::1%eth0": false, "fd00::1": false, "224.0.0.1": false, "64:ff9b::7f00:1": false,
	} {
		if err := guard.Check(netip.MustParseAddr(address)); (err == nil) != allowed {
			t.Errorf("%s: allowed should be %v, got %v", address, allowed, err)
		}
	}
}

func TestClientChecksTheDialledAddressAndFollowsNoRedirect(t *testing.T) {
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		calls.Add(1)
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(http.StatusFound)
		_, _ = w.Write([]byte(strings.Repeat("x", 100)))
	}))
	defer server.Close()
	request := outbound.Request{Method: http.MethodPost, URL: server.URL + "/secret-path", MaxReply: 10}

	_, err := outbound.New(outbound.Guard{}, outbound.Network{}, time.Hour).Do(t.Context(), request)
	if err == nil || !strings.Contains(err.Error(), "PORTICO_OUTBOUND_ALLOW") || strings.Contains(err.Error(), "secret-path") || calls.Load() != 0 {
		t.Fatalf("want a refusal that names the setting and no call, got %v after %d calls", err, calls.Load())
	}

	loopback := outbound.Guard{Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}}
	reply, err := outbound.New(loopback, outbound.Network{}, time.Hour).Do(t.Context(), request)
	if err != nil || reply.Status != http.StatusFound || len(reply.Body) != 10 || calls.Load() != 1 {
		t.Fatalf("want one call, its 302 and 10 bytes; got %+v, %v, %d calls", reply, err, calls.Load())
	}
}
