// Package metrics exposes Portico's figures to Prometheus.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"portico/internal/access"
	"portico/internal/access/usage/shared"
	"portico/internal/platform/jobs"
	"portico/internal/platform/store"
	"portico/models"
)

// Metrics has a registry of its own.
type Metrics struct {
	Handler http.Handler

	requests, deliveries, pushes *prometheus.CounterVec
	durations                    *prometheus.HistogramVec
}

// New takes nil for limits that are not shared.
func New(db *store.Store, checker *access.Checker, limits *shared.Limits) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), backlog{db})
	factory := promauto.With(registry)
	// The check keeps plain counters of its own, which cost it less than labelled ones.
	for outcome, name := range access.OutcomeNames {
		factory.NewCounterFunc(prometheus.CounterOpts{Name: "portico_checks_total", Help: "Access checks by outcome.", ConstLabels: prometheus.Labels{"outcome": name}},
			func() float64 { return float64(checker.Count(access.Outcome(outcome))) })
	}
	factory.NewCounterFunc(prometheus.CounterOpts{Name: "portico_database_queries_total", Help: "Queries that use cases made to read."},
		func() float64 { return float64(db.Queries.Load()) })
	factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "portico_database_writable", Help: "0 while the database is read-only or its disk is full."},
		func() float64 { return oneIf(db.Refusal() == nil) })
	if limits != nil {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "portico_redis_up", Help: "0 while Redis is down and each process keeps limits by itself."},
			func() float64 { return oneIf(limits.Up()) })
	}
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &Metrics{
		Handler:    promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}),
		requests:   counter("portico_http_requests_total", "Requests other than access checks.", "route", "status"),
		deliveries: counter("portico_delivery_attempts_total", "Attempts to send mail and webhooks.", "channel", "result"),
		pushes:     counter("portico_sync_pushes_total", "Pushes to gateways.", "result"),
		durations: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "portico_http_request_duration_seconds", Help: "Time to answer requests other than access checks.", Buckets: []float64{.005, .025, .1, .25, 1, 5},
		}, []string{"route"}),
	}
}

// ObserveRequest takes the route's pattern, of which there are few, and never a path.
func (m *Metrics) ObserveRequest(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.durations.WithLabelValues(route).Observe(took.Seconds())
}

func (m *Metrics) ObserveDelivery(channel models.Channel, ok bool) {
	m.deliveries.WithLabelValues(string(channel), result(ok)).Inc()
}

func (m *Metrics) ObservePush(ok bool) { m.pushes.WithLabelValues(result(ok)).Inc() }

func oneIf(so bool) float64 {
	if so {
		return 1
	}
	return 0
}

func result(ok bool) string {
	if ok {
		return "ok"
	}
	return "failed"
}

// backlog reads, at each scrape, the figures that are the same on all replicas.
type backlog struct{ store *store.Store }

var (
	queueDepth = prometheus.NewDesc("portico_queue_depth", "Unfinished jobs.", []string{"queue"}, nil)
	queueAge   = prometheus.NewDesc("portico_queue_age_seconds", "How long the longest-due job has waited.", []string{"queue"}, nil)
	unsynced   = prometheus.NewDesc("portico_sync_subscriptions", "Subscriptions that a gateway has not caught up with.", []string{"sync"}, nil)
	deliveries = prometheus.NewDesc("portico_deliveries", "Deliveries in the log that have not arrived.", []string{"status"}, nil)
	requestAge = prometheus.NewDesc("portico_oldest_request_age_seconds", "How long the oldest open request has waited, through all of its steps.", nil, nil)
)

func (backlog) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{queueDepth, queueAge, unsynced, deliveries, requestAge} {
		out <- desc
	}
}

func (b backlog) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), b.store.Timeouts.Connect)
	defer cancel()
	gauge := func(desc *prometheus.Desc, label string, value float64, err error) {
		if err != nil {
			out <- prometheus.NewInvalidMetric(desc, err)
		} else {
			out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, label)
		}
	}
	for _, queue := range jobs.Queues {
		work, err := jobs.ReadBacklog(ctx, b.store.Reader, queue)
		gauge(queueDepth, string(queue), float64(work.Depth), err)
		gauge(queueAge, string(queue), work.Age.Seconds(), err)
	}
	for _, state := range []string{"pending", "failed"} {
		count, err := store.Count(b.store.Read(ctx).Model(&models.Subscription{}).Where("sync <> 'done' AND sync = ?", state))
		gauge(unsynced, state, float64(count), err)
		count, err = store.Count(b.store.Read(ctx).Model(&models.Delivery{}).Where("status = ?", state))
		gauge(deliveries, state, float64(count), err)
	}
	if age, err := b.oldestRequest(ctx); err != nil {
		out <- prometheus.NewInvalidMetric(requestAge, err)
	} else {
		out <- prometheus.MustNewConstMetric(requestAge, prometheus.GaugeValue, age.Seconds())
	}
}

func (b backlog) oldestRequest(ctx context.Context) (time.Duration, error) {
	const firstSteps = "id IN (SELECT CASE WHEN round_id = '' THEN id ELSE round_id END FROM approvals WHERE status = 'pending')"
	oldest, found, err := store.Maybe[models.Approval](b.store.Read(ctx).Select("applied_at").Where(firstSteps).Order("applied_at"))
	if !found {
		return 0, err
	}
	return b.store.Now().Sub(oldest.AppliedAt), err
}
