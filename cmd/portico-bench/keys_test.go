//go:build bench

package bench

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
)

// BenchmarkKeys runs `portico import` beside a server, which suspends and resumes a subscription meanwhile.
func BenchmarkKeys(b *testing.B) {
	const rows = 100_000
	var sheet strings.Builder
	sheet.WriteString("email,application,product,key\n")
	for i := range rows {
		fmt.Fprintf(&sheet, "consumer-%d@example.com,App %d,maps,old-key-%d\n", i/2, i, i)
	}
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		p := pt.NewProcess(b, empty(), pt.RealTimeouts).Start()
		defer p.Stop()
		dev := p.Subscriber("dev", p.Product("maps"))
		pt.Must(b, os.WriteFile(p.Dir+"/keys.csv", []byte(sheet.String()), 0o600))
		run := func() time.Duration { return timed(func() { p.Run("", "import", "keys.csv") }) }
		done := make(chan time.Duration, 1)
		go func() { defer close(done); done <- run() }()
		var waits []time.Duration
		for len(done) == 0 && !b.Failed() {
			waits = append(waits, timed(func() { p.Admin.Post(dev.Sub+"/suspend", nil) }))
			p.Admin.Post(dev.Sub+"/resume", nil)
			time.Sleep(500 * time.Millisecond)
		}
		report(b, "100,000 rows", "%.0f s", (<-done).Seconds())
		report(b, "suspensions meanwhile", "%d: median %.0f ms, slowest %.0f ms", len(waits), ms(median(waits)), ms(percentile(waits, 100)))
		p.Gate("maps", fmt.Sprint("old-key-", rows-1)).Is(200)
		report(b, "the same file again", "%.0f s", run().Seconds())
	})
}
