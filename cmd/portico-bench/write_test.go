//go:build bench

package bench

import (
	"fmt"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
)

// desk is an installation that is filled through the API alone, so that any release can be measured.
type desk struct {
	replicas     []*pt.Process
	dev          pt.Subscriber
	applications []string
	products     int
}

func newDesk(b *testing.B, config store.Config, binary string) *desk {
	d := &desk{}
	for range 2 {
		p := pt.NewProcess(b, config, "PORTICO_LOG_LEVEL=warn", pt.RealTimeouts)
		p.Binary, p.OtherRelease = binary, binary != ""
		d.replicas = append(d.replicas, p)
	}
	p := d.replicas[0].Start()
	d.dev = p.Subscriber("dev", p.Product("maps"))
	for n := range 100 {
		d.applications = append(d.applications, d.dev.Application(fmt.Sprint("app", n)))
	}
	p.Stop()
	return d
}

// batch is a request for 1,000 pairs, on new products.
func (d *desk) batch() pt.J {
	var products []string
	for range 10 {
		d.products++
		products = append(products, d.replicas[0].Product(fmt.Sprint("p", d.products)))
	}
	return pt.J{"applications": d.applications, "api_products": products}
}

// approvalsPerSecond has eight clients accept 1,000 requests.
func (d *desk) approvalsPerSecond(b *testing.B, replicas int) float64 {
	for _, p := range d.replicas[:replicas] {
		p.Start()
		defer p.Stop()
	}
	ids := d.dev.Create("/subscriptions", d.batch()).Pluck("approval_id")
	var next atomic.Int64
	took := timed(func() {
		statuses := pt.Race(8, func(client int) (status int) {
			for n := int(next.Add(1)); n <= len(ids); n = int(next.Add(1)) {
				url := d.replicas[client%replicas].URL + "/api/approvals/" + ids[n-1] + "/accept"
				status = max(status, pt.Fetch(b, "POST", url, nil, "Authorization", "Bearer "+pt.AdminToken).Status)
			}
			return status
		})
		pt.Equal(b, "worst answers", statuses, map[int]int{200: 8})
	})
	return float64(len(ids)) / took.Seconds()
}

// besideABatch times a suspension that comes while a batch is being made.
func (d *desk) besideABatch(replica int) time.Duration {
	for _, p := range d.replicas[:replica+1] {
		p.Start()
		defer p.Stop()
	}
	admin := d.replicas[replica].Admin
	batch, answer := d.batch(), make(chan pt.Reply, 1)
	go func() { answer <- d.dev.Do("POST", "/subscriptions", batch) }()
	time.Sleep(250 * time.Millisecond)
	took := timed(func() { admin.Post(d.dev.Sub+"/suspend", nil) })
	(<-answer).Is(201)
	admin.Post(d.dev.Sub+"/resume", nil)
	return took
}

// BenchmarkWrites alternates with the binary that PORTICO_BENCH_BASELINE names, if it names one.
func BenchmarkWrites(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		desks := []*desk{newDesk(b, empty(), "")}
		if baseline := os.Getenv("PORTICO_BENCH_BASELINE"); baseline != "" {
			desks = append(desks, newDesk(b, empty(), baseline))
		}
		measure := func(what, format string, one func(*desk) float64) {
			results := make([][]float64, len(desks))
			for range 3 {
				for i, d := range desks {
					results[i] = append(results[i], one(d))
				}
			}
			text := fmt.Sprintf(format, median(results[0]))
			if len(desks) > 1 {
				text += fmt.Sprintf("; baseline "+format+"; ratio %.2f", median(results[1]), median(results[0])/median(results[1]))
			}
			report(b, what, "%s", text)
		}
		measure("approvals, 8 clients", "%.0f/s", func(d *desk) float64 { return d.approvalsPerSecond(b, 1) })
		measure("approvals, 8 clients, 2 replicas", "%.0f/s", func(d *desk) float64 { return d.approvalsPerSecond(b, 2) })
		measure("suspension beside 1,000 pairs", "%.0f ms", func(d *desk) float64 { return ms(d.besideABatch(0)) })
		measure("the same from another replica", "%.0f ms", func(d *desk) float64 { return ms(d.besideABatch(1)) })
	})
}
