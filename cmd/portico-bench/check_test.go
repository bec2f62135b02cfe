//go:build bench

package bench

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

func BenchmarkCheck(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		addr := need.FreeAddr(b)
		server := exec.Command(os.Args[0])
		server.Env = []string{emptyEchoAddr + "=" + addr}
		need.Serve(b, addr, server)
		yardstick, p := "http://"+addr, seed(b, empty(), 1, true, documentOf(operations))
		calls := p.addKeys(applications * perApplication)
		p.Start()

		cold := wrk(b, p.URL, calls, inTurn, 2*time.Second)
		report(b, "cold cache", "%.0f/s; p99 %.1f ms", cold.perSecond, ms(cold.p99))
		for wrk(b, p.URL, calls, inTurn, 8*time.Second).requests < len(calls) {
			b.Log("still warming")
		}
		compare(b, "warm, 100,000 keys", yardstick, p.URL, calls, atRandom, 3)
		report(b, "resident with those keys", "%d MB, at most %d MB", residentMB(p.Process, "VmRSS"), residentMB(p.Process, "VmHWM"))
		compare(b, "through nginx auth_request", behindNginx(b, yardstick), behindNginx(b, p.URL), calls, atRandom, 7)
		compare(b, "1,000 Bearer tokens", yardstick, p.URL, p.tokens(1000), atRandom, 3)
		p.flood(b)
		compare(b, "every key at 300 operations", yardstick, p.URL, calls, scattered, 3)
		report(b, "resident after that", "%d MB", residentMB(p.Process, "VmRSS"))
	})
}

// BenchmarkMemory warms the keys of BenchmarkCheck under documents of a usual size.
func BenchmarkMemory(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		p := seed(b, empty(), 1, true, documentOf(50))
		calls := p.addKeys(applications * perApplication)
		p.Start()
		for wrk(b, p.URL, calls, inTurn, 8*time.Second).requests < len(calls) {
			b.Log("still warming")
		}
		wrk(b, p.URL, calls, atRandom, 12*time.Second)
		report(b, "resident with 50 operations a product", "%d MB, at most %d MB", residentMB(p.Process, "VmRSS"), residentMB(p.Process, "VmHWM"))
	})
}

// BenchmarkRedis runs two processes on one database, of which one shares its limits.
func BenchmarkRedis(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		config := empty()
		alone := seed(b, config, 1, true, documentOf(operations))
		calls := alone.addKeys(applications * perApplication)
		sharing := pt.NewProcess(b, config, "PORTICO_LOG_LEVEL=warn", pt.RealTimeouts, "PORTICO_REDIS_URL=redis://"+need.Redis(b))
		for _, p := range []*pt.Process{alone.Start(), sharing.Start()} {
			for wrk(b, p.URL, calls, inTurn, 20*time.Second).requests < len(calls) {
				b.Log("still warming")
			}
		}
		compare(b, "100,000 keys with Redis", alone.URL, sharing.URL, calls, atRandom, 5)
		compare(b, "10 busy keys with Redis", alone.URL, sharing.URL, calls[:10], atRandom, 5)
		pt.Lacks(b, sharing.Output.String(), "Redis is down")
	})
}

func behindNginx(b *testing.B, check string) string {
	addr := need.FreeAddr(b)
	need.Nginx(b, b.TempDir(), addr, fmt.Sprintf(`upstream check { server %s; keepalive 32; }
		server { listen %s;
			location / { auth_request /_check; empty_gif; }
			location = /_check { internal; proxy_pass http://check$request_uri; proxy_http_version 1.1; proxy_set_header Connection ""; }
		}`, strings.TrimPrefix(check, "http://"), addr))
	return "http://" + addr
}

func (i installation) tokens(count int) (calls []call) {
	for n := range count {
		client := i.Admin.Create("/applications/"+id(applicationKind, n)+"/credentials", pt.J{"type": "oauth"})
		form := url.Values{"grant_type": {"client_credentials"}, "client_id": {client.S("oauth.client_id")}, "client_secret": {client.S("oauth.client_secret")}}
		token := pt.Fetch(i.T, "POST", i.URL+"/oauth/token", []byte(form.Encode()), "Content-Type", "application/x-www-form-urlencoded").Is(200)
		calls = append(calls, call{"/gate/" + productOf(n*perApplication, i.scale), "Authorization: Bearer " + token.S("access_token")})
	}
	return calls
}

func (i installation) flood(b *testing.B) {
	cookie := i.SignIn("dev1@example.com").Cookies()
	page := func() time.Duration {
		return timed(func() { pt.Fetch(b, "GET", i.URL, nil, "Cookie", cookie).Is(200) })
	}
	var quiet, flooded []time.Duration
	for range 50 {
		quiet = append(quiet, page())
	}
	before, done := residentMB(i.Process, "VmRSS"), make(chan struct{})
	var result load
	go func() {
		defer close(done)
		result = wrk(b, i.URL, nil, unknownKeys, 20*time.Second)
	}()
	for {
		select {
		case <-done:
			report(b, "flood of unknown keys", "%.0f/s, %d refused; resident %d MB before, %d MB after", result.perSecond, result.refused, before, residentMB(i.Process, "VmRSS"))
			report(b, "catalogue page during it", "%.1f ms, at worst %.0f ms; %.1f ms without", ms(median(flooded)), ms(percentile(flooded, 100)), ms(median(quiet)))
			return
		case <-time.After(100 * time.Millisecond):
			flooded = append(flooded, page())
		}
	}
}

func BenchmarkReplicas(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		config := empty()
		one, other := pt.NewProcess(b, config, pt.RealTimeouts).Start(), pt.NewProcess(b, config, pt.RealTimeouts).Start()
		dev := one.Subscriber("dev", one.Product("maps"))
		var delays []time.Duration
		for range 100 {
			need.Eventually(b, "the other allows", func() bool { return other.Gate("maps", dev.APIKey).Status == 200 })
			one.Admin.Post(dev.Sub+"/suspend", nil)
			delays = append(delays, timed(func() {
				need.Eventually(b, "the other refuses", func() bool { return other.Gate("maps", dev.APIKey).Status == 403 })
			}))
			one.Admin.Post(dev.Sub+"/resume", nil)
		}
		report(b, "suspension reaches another process", "%.0f ms, at worst %.0f ms", ms(median(delays)), ms(percentile(delays, 100)))
	})
}
