package controllers

import (
	"cmp"
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/metrics"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
)

// No metric has a label for the board, so their number does not grow with the fleet.
var (
	register = promauto.With(metrics.Registry)

	engineRuns = register.NewCounterVec(prometheus.CounterOpts{
		Name: "inlay_engine_runs_total", Help: "Builds by the engine, by outcome."}, []string{"outcome"})
	engineSeconds = register.NewHistogram(prometheus.HistogramOpts{
		Name: "inlay_engine_run_duration_seconds", Help: "Time of one build.", Buckets: prometheus.ExponentialBuckets(0.05, 3, 9)})
	footprintBytes = register.NewGaugeVec(prometheus.GaugeOpts{
		Name: "inlay_app_footprint_bytes", Help: "Memory that an artifact's layout takes."}, []string{"namespace", "app", "hardware"})
	lowerBoundBytes = register.NewGaugeVec(prometheus.GaugeOpts{
		Name: "inlay_app_lower_bound_bytes", Help: "Proven lower bound on an artifact's footprint."}, []string{"namespace", "app", "hardware"})
	appBoards = register.NewGaugeVec(prometheus.GaugeOpts{
		Name: "inlay_app_boards", Help: "An app's boards, as counted in its status."}, []string{"namespace", "app", "state"})
	flashes = register.NewCounterVec(prometheus.CounterOpts{
		Name: "inlay_flashes_total", Help: "Flashes that have ended, by outcome."}, []string{"namespace", "app", "outcome"})
	flashSeconds = register.NewHistogram(prometheus.HistogramOpts{
		Name: "inlay_flash_duration_seconds", Help: "Time from a board's turn to the success of its flash.", Buckets: prometheus.ExponentialBuckets(2, 2, 10)})
)

// measured runs the engine, and counts the runs that are builds.
func measured(engine builder.Engine) func(context.Context, builder.Request) (*builder.Result, error) {
	return func(ctx context.Context, request builder.Request) (*builder.Result, error) {
		start := time.Now()
		result, err := engine.Run(ctx, request)
		if request.Board != nil {
			outcome := "Interrupted"
			if err == nil {
				outcome = cmp.Or(string(result.Reason), "Succeeded")
			}
			engineRuns.WithLabelValues(outcome).Inc()
			engineSeconds.Observe(time.Since(start).Seconds())
		}
		return result, err
	}
}

func observeApp(app *v1alpha1.DataflowApp, before *v1alpha1.DataflowAppStatus) {
	for _, a := range before.Artifacts {
		if app.Status.ArtifactFor(a.Hardware) == nil {
			footprintBytes.DeleteLabelValues(app.Namespace, app.Name, a.Hardware)
			lowerBoundBytes.DeleteLabelValues(app.Namespace, app.Name, a.Hardware)
		}
	}
	for _, a := range app.Status.Artifacts {
		footprintBytes.WithLabelValues(app.Namespace, app.Name, a.Hardware).Set(float64(a.Footprint))
		lowerBoundBytes.WithLabelValues(app.Namespace, app.Name, a.Hardware).Set(float64(a.LowerBound))
	}
	counts := app.Status.Boards
	for state, n := range map[string]int32{
		"selected": counts.Selected, "current": counts.Current, "flashing": counts.Flashing,
		"failed": counts.Failed, "suspended": counts.Suspended, "conflicting": counts.Conflicting,
	} {
		appBoards.WithLabelValues(app.Namespace, app.Name, state).Set(float64(n))
	}
}

func observeFlash(board *v1alpha1.TargetBoard) {
	record := board.Status.Flash
	flashes.WithLabelValues(board.Namespace, board.Status.App, string(record.Phase)).Inc()
	if record.Phase == v1alpha1.FlashSucceeded {
		flashSeconds.Observe(record.EndTime.Sub(record.StartTime.Time).Seconds())
	}
}

func forgetApp(app client.ObjectKey) {
	for _, vector := range []*prometheus.MetricVec{footprintBytes.MetricVec, lowerBoundBytes.MetricVec, appBoards.MetricVec, flashes.MetricVec} {
		vector.DeletePartialMatch(prometheus.Labels{"namespace": app.Namespace, "app": app.Name})
	}
}
