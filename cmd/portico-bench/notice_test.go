//go:build bench

package bench

import (
	"fmt"
	"log/slog"
	"testing"
	"time"

	"portico/internal/platform/store"
	"portico/internal/portal"
	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
	"portico/internal/subscriptions"
	"portico/views/mail"
)

func BenchmarkNotices(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		p, receiver := seed(b, empty(), 1, true, documentOf(operations)), pt.NewReceiver(b)
		point, _ := p.Start().ContactPoint(receiver, nil)
		attach := pt.J{"notifications": []pt.J{{"contact_point_id": point.ID(), "events": []string{"subscription_activated"}}}}
		p.Product("quiet", pt.Auto, attach)
		p.Product("busy", pt.Auto, attach)

		var delays []time.Duration
		for n := range 50 {
			// Uneven pauses, so that requests fall anywhere between two of the worker's polls.
			time.Sleep(time.Duration(150+n*7%100) * time.Millisecond)
			sent := time.Now()
			p.Admin.Request(id(applicationKind, n), "quiet").Is(201)
			delays = append(delays, receiver.Take(1)[0].At.Sub(sent))
		}
		report(b, "from request to webhook", "%.0f ms, at worst %.0f ms", ms(median(delays)), ms(percentile(delays, 100)))

		p.Stop()
		p.subscribeAll("busy")
		drain := timed(func() {
			p.Start()
			for received := 0; received < applications; {
				received += len(receiver.Take(1))
			}
		})
		report(b, "backlog of 10,000 webhooks", "%.1f s = %.0f/s", drain.Seconds(), applications/drain.Seconds())
		p.cascade(b, "busy")
	})
}

// subscribeAll runs the use case with no worker, and so leaves a backlog.
func (i installation) subscribeAll(product string) {
	config := portal.Config{Store: i.config}
	config.Store.Log, config.Notify.Layout = slog.Default(), mail.Render
	app, err := portal.Open(i.T.Context(), config)
	pt.Must(i.T, err)
	defer app.Close()
	admin, err := app.Accounts.ByToken(i.T.Context(), pt.AdminToken, "")
	pt.Must(i.T, err)
	request := subscriptions.Request{ProductIDs: []string{product}}
	for n := range applications {
		if request.ApplicationIDs = append(request.ApplicationIDs, id(applicationKind, n)); len(request.ApplicationIDs) == 500 {
			_, err := app.Subscriptions.Subscribe(i.T.Context(), admin, request)
			pt.Must(i.T, err)
			request.ApplicationIDs = nil
		}
	}
}

// cascade retires a product while another client keeps writing.
func (i installation) cascade(b *testing.B, product string) {
	key, _ := i.Admin.Key(id(applicationKind, applications-1))
	i.Gate(product, key).Is(200)
	began := time.Now()
	i.Admin.Patch("/api_products/"+product, pt.J{"status": "retired"})
	i.Gate(product, key).Is(403)
	cut := time.Since(began)
	var writes []time.Duration
	need.Within(b, 10*time.Minute, "all are retired", func() bool {
		writes = append(writes, timed(func() { i.Admin.Application(fmt.Sprint("meanwhile", len(writes))) }))
		return i.Admin.Get("/subscriptions?status=subscribed&page_size=1&api_product_id="+product).S("total") == "0"
	})
	report(b, "retiring 10,000 subscriptions", "access cut in %.0f ms, done in %.0f s, at most %d MB resident; other writes %.0f ms, at worst %.0f ms",
		ms(cut), time.Since(began).Seconds(), residentMB(i.Process, "VmHWM"), ms(median(writes)), ms(percentile(writes, 100)))
}
