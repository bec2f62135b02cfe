package main_test

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func TestBehindTheExampleTLSProxy(t *testing.T) {
	t.Parallel()
	// httptest has a certificate for 127.0.0.1 to lend, and a client that trusts it.
	lender, addr, dir := httptest.NewTLSServer(nil), need.FreeAddr(t), t.TempDir()
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	pt.Must(t, err)
	pt.Must(t, os.WriteFile(filepath.Join(dir, "portal.key"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	pt.Must(t, os.WriteFile(filepath.Join(dir, "portal.crt"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600))

	site := "https://" + addr
	p := pt.NewProcess(t, pt.SQLite.Migrated(t), "PORTICO_BASE_URL="+site, "PORTICO_TRUSTED_PROXIES=127.0.0.1").Start()
	example, err := os.ReadFile("../../docs/examples/deploy/nginx-tls.conf")
	pt.Must(t, err)
	need.Nginx(t, dir, addr, strings.NewReplacer("listen 443", "listen "+addr, "/etc/ssl/portico", dir, "http://127.0.0.1:8080", p.URL).Replace(string(example)))

	form := url.Values{"email": {pt.AdminEmail}, "password": {pt.Password}}.Encode()
	request, err := http.NewRequest(http.MethodPost, site+"/login", strings.NewReader(form))
	pt.Must(t, err)
	request.Header = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Origin": {site}}
	response, err := lender.Client().Transport.RoundTrip(request)
	pt.Must(t, err)
	pt.Must(t, response.Body.Close())
	pt.Has(t, fmt.Sprint(response.StatusCode, response.Header), "303", "Secure", "HttpOnly", "Strict-Transport-Security")
	pt.Equal(t, "issuer", pt.Fetch(t, "GET", p.URL+"/.well-known/oauth-authorization-server", nil, "Host", "other.example.com").S("issuer"), site)

	// One visitor who is throttled must not lock out the others behind the same proxy.
	forgot := func(from string, n int) int {
		return p.Visitor().Post("/forgot", url.Values{"email": {fmt.Sprint(n, "@example.com")}}, "X-Forwarded-For", from).Status
	}
	for n := 0; forgot("192.0.2.1", n) != 429; n++ {
		if n > 100 {
			t.Fatal("one address is never throttled")
		}
	}
	pt.Equal(t, "another visitor is throttled", forgot("192.0.2.2", 0) == 429, false)
}
