//go:build bench

package bench

import (
	"fmt"
	"log"
	"net/http"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// emptyEchoAddr makes this program the yardstick: an Echo server with one empty handler.
const emptyEchoAddr = "PORTICO_BENCH_EMPTY_ECHO"

func TestMain(m *testing.M) {
	if addr := os.Getenv(emptyEchoAddr); addr != "" {
		e := echo.New()
		for _, path := range []string{"/gate/:product", "/healthz"} {
			e.GET(path, func(c echo.Context) error { return c.NoContent(http.StatusOK) })
		}
		log.Fatal(e.Start(addr))
	}
	pt.Main(m)
}

// onBoth gives a benchmark a source of empty databases of each kind. PostgreSQL runs with fsync on, as SQLite does.
func onBoth(b *testing.B, bench func(b *testing.B, empty func() store.Config)) {
	b.Run("sqlite", func(b *testing.B) { bench(b, func() store.Config { return pt.SQLite.Empty(b) }) })
	b.Run("postgres", func(b *testing.B) {
		bench(b, func() store.Config {
			cluster := need.OwnPostgres(b, true)
			return store.Config{URL: cluster.URL, Secret: pt.Secret}
		})
	})
}

func report(b *testing.B, what, format string, args ...any) {
	fmt.Printf("%-18s %-44s %s\n", b.Name()[len("Benchmark"):], what, fmt.Sprintf(format, args...))
}

func percentile[T ~int64 | ~float64](values []T, percent int) T {
	return slices.Sorted(slices.Values(values))[min(len(values)*percent/100, len(values)-1)]
}

func median[T ~int64 | ~float64](values []T) T { return percentile(values, 50) }

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

func timed(work func()) time.Duration {
	began := time.Now()
	work()
	return time.Since(began)
}

// residentMB is now for VmRSS, and the highest so far for VmHWM.
func residentMB(p *pt.Process, field string) int {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID()))
	pt.Must(p.T, err)
	kilobytes, _ := strconv.Atoi(pt.Find(p.T, string(status), field+`:\s+(\d+)`))
	return kilobytes / 1024
}
