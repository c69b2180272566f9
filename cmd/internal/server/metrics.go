package server

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// metrics have no label that a caller chooses, so their number is bounded.
type metrics struct {
	registry                     *prometheus.Registry
	requests, decisions, reloads *prometheus.CounterVec
	durations                    *prometheus.HistogramVec
	auditFailures                prometheus.Counter
	stale, loaded                prometheus.Gauge
}

func newMetrics() *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	add := promauto.With(registry)
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &metrics{
		registry:  registry,
		requests:  counters("proviso_http_requests_total", "HTTP requests that were answered.", "route", "code"),
		decisions: counters("proviso_decisions_total", "Evaluations that were answered.", "decision", "reason"),
		reloads:   counters("proviso_reloads_total", "Attempts to load the workspace again.", "result"),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "proviso_http_request_duration_seconds",
			Help:    "Time to answer an HTTP request.",
			Buckets: prometheus.ExponentialBuckets(25e-6, 4, 10),
		}, []string{"route"}),
		auditFailures: add.NewCounter(
			prometheus.CounterOpts{Name: "proviso_audit_failures_total", Help: "Decisions that could not be recorded."},
		),
		stale: add.NewGauge(
			prometheus.GaugeOpts{Name: "proviso_workspace_stale", Help: "1 while the files on disk are refused."},
		),
		loaded: add.NewGauge(
			prometheus.GaugeOpts{
				Name: "proviso_workspace_loaded_timestamp_seconds",
				Help: "When the serving state was loaded.",
			},
		),
	}
}
