package main_test

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// outcomeOf waits for a delivery that is tried once.
func outcomeOf(p *pt.Process, delivery pt.J) string {
	need.Eventually(p.T, "it has been tried", func() bool {
		delivery = p.Admin.Get("/deliveries/" + delivery.ID())
		return delivery.S("status") != "pending"
	})
	return delivery.S("status") + " " + delivery.S("last_error")
}

func testWebhook(p *pt.Process, url string) string {
	point := p.Admin.Create("/contact_points", pt.J{"name": "Test", "url": url})
	defer p.Admin.Delete("/contact_points/" + point.ID())
	return outcomeOf(p, p.Admin.Post("/contact_points/"+point.ID()+"/test", nil))
}

func restartWith(p *pt.Process, settings ...string) {
	p.Stop()
	p.Settings = append(p.Settings, settings...)
	p.Start()
}

func selfSigned(t *testing.T) *httptest.Server {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = fmt.Fprintf(w, `{"issuer": "https://%s", "authorization_endpoint": "https://%[1]s/authorize"}`, r.Host)
	}))
	server.StartTLS()
	t.Cleanup(server.Close)
	return server
}

func TestSelfSignedServersAreTrustedThroughTheCAFile(t *testing.T) {
	t.Parallel()
	box, server := pt.NewMailbox(t, pt.MailServer{StartTLS: true}), selfSigned(t)
	relay := fmt.Sprint("PORTICO_SMTP_URL=smtp://127.0.0.1:", box.SMTP.Port)
	p := pt.NewProcess(t, pt.SQLite.Migrated(t), relay, "PORTICO_SMTP_FROM=portal@example.com", "PORTICO_OIDC_ISSUER="+server.URL, "PORTICO_OIDC_CLIENT_ID=portico").Start()
	testMail := func() string { return outcomeOf(p, p.Admin.Post("/deliveries/test_mail", nil)) }
	pt.Has(t, testMail(), "failed", "PORTICO_CA_FILE", "starttls=false")
	pt.Has(t, testWebhook(p, server.URL), "failed", "PORTICO_CA_FILE")
	p.Visitor().Get("/login/sso").Answers(503, "PORTICO_CA_FILE")

	restartWith(p, relay+"?starttls=false")
	pt.Equal(t, "plain", testMail()+fmt.Sprint(box.Take()[0].TLS), "delivered false")

	restartWith(p, relay, "PORTICO_CA_FILE="+box.CAFile)
	pt.Equal(t, "trusted", testMail()+fmt.Sprint(box.Take()[0].TLS), "delivered true")
	pt.Equal(t, "webhook", testWebhook(p, server.URL), "delivered ")
	pt.Has(t, pt.Fetch(t, "GET", p.URL+"/login/sso", nil).Header.Get("Location"), server.URL+"/authorize")
}

// tinyproxy returns its address and a way to read its log. The login is portico:hush.
func tinyproxy(t *testing.T) (addr string, log func() string) {
	program, dir, addr := need.Program(t, "tinyproxy"), t.TempDir(), need.FreeAddr(t)
	_, port, _ := net.SplitHostPort(addr)
	config := fmt.Sprintf("Listen 127.0.0.1\nPort %s\nTimeout 600\nBasicAuth portico hush\nLogLevel Connect\nLogFile %q\n", port, filepath.Join(dir, "log"))
	pt.Must(t, os.WriteFile(filepath.Join(dir, "config"), []byte(config), 0o600))
	need.Serve(t, addr, exec.Command(program, "-d", "-c", filepath.Join(dir, "config")))
	return addr, func() string { return string(readFile(t, filepath.Join(dir, "log"))) }
}

func TestOutboundCallsGoThroughTheProxyAndPastTheGuard(t *testing.T) {
	t.Parallel()
	proxy, log := tinyproxy(t)
	plain, secure, issuer := pt.NewReceiver(t), selfSigned(t), selfSigned(t)
	p := pt.NewProcess(t, pt.SQLite.Migrated(t), "PORTICO_OUTBOUND_PROXY=http://portico:hush@"+proxy, "PORTICO_CA_FILE="+pt.CAFile(t, secure),
		"PORTICO_OIDC_ISSUER="+issuer.URL, "PORTICO_OIDC_CLIENT_ID=portico").Start()
	pt.Equal(t, "results", testWebhook(p, plain.URL+"/hook")+testWebhook(p, secure.URL), "delivered delivered ")
	pt.Fetch(t, "GET", p.URL+"/login/sso", nil).Is(303)
	pt.Has(t, log(), "POST "+plain.URL+"/hook", "CONNECT "+secure.Listener.Addr().String(), "CONNECT "+issuer.Listener.Addr().String())

	restartWith(p, "PORTICO_OUTBOUND_PROXY=http://portico:wrong@"+proxy)
	pt.Has(t, testWebhook(p, secure.URL), "failed the proxy answered 40")

	restartWith(p, "PORTICO_OUTBOUND_NO_PROXY=example.com,127.0.0.0/8")
	pt.Equal(t, "exempt", testWebhook(p, plain.URL+"/direct"), "delivered ")

	restartWith(p, "PORTICO_OUTBOUND_PROXY=http://portico:hush@"+proxy, "PORTICO_OUTBOUND_NO_PROXY=", "PORTICO_OUTBOUND_ALLOW=")
	pt.Has(t, testWebhook(p, strings.Replace(plain.URL, "127.0.0.1", "hooks.localhost", 1)+"/refused"), "failed", "PORTICO_OUTBOUND_ALLOW")
	pt.Lacks(t, log(), "/direct", "/refused")
}

func TestFaultyNetworkSettingsAreNamed(t *testing.T) {
	t.Parallel()
	p := pt.NewProcess(t, pt.SQLite.Migrated(t))
	for setting, cause := range map[string]string{
		"PORTICO_CA_FILE=missing.pem": "no such file", "PORTICO_CA_FILE=" + os.DevNull: "no certificate", "PORTICO_CA_FILE=" + os.Args[0]: "1 MiB",
		"PORTICO_OUTBOUND_PROXY=portico:hush@127.0.0.1:3128": "must look like", "PORTICO_OUTBOUND_NO_PROXY=http://a": "neither",
		"PORTICO_SMTP_URL=smtp://portico:hush@127.0.0.1?starttls=maybe": "starttls", "PORTICO_REDIS_URL=http://:hush@127.0.0.1": "must look like",
	} {
		name, _, _ := strings.Cut(setting, "=")
		complaint := p.Refuses("serve", setting)
		pt.Has(t, complaint, name, cause)
		pt.Lacks(t, complaint, "hush")
	}
}
