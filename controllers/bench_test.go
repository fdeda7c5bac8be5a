package controllers_test

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// cost is what one rollout took of the controller.
type cost struct{ writes, peakMiB float64 }

// BenchmarkFleet flashes 100 and then 1,000 boards of three kinds, and fails if a target of docs/fleets.md is missed.
func BenchmarkFleet(b *testing.B) {
	costs := map[int]cost{}
	for _, boards := range []int{100, 1000} {
		b.Run(strconv.Itoa(boards), func(b *testing.B) {
			for b.Loop() {
				costs[boards] = rollOut(b, boards)
			}
		})
	}
	// How many changes of the app's counts fall into one write depends on timing.
	const noise = 1.15
	if small, large := costs[100], costs[1000]; small.writes > 0 && (large.writes > 10*small.writes*noise || large.peakMiB > 10*small.peakMiB) {
		b.Errorf("the cost grows faster than the boards: %+v for 100, %+v for 1,000", small, large)
	}
}

func rollOut(b *testing.B, boards int) cost {
	w := newWorld(b)
	w.controller = w.launch()
	defer w.controller.Stop(0)
	names := numbered(boards)
	for i, name := range names {
		w.create(flashed(newBoard(name, []spec.Size{"1Ki", "2Ki", "4Ki"}[i%3])))
	}
	w.settle()
	app := newApp("app")
	app.Spec.Rollout.MaxConcurrent = new(int32(20))
	w.create(app)
	for done := 50; done <= boards; done += 50 {
		w.awaitFlashes(done)
	}
	status, err := json.Marshal(w.awaitApp("app", v1alpha1.ReasonCurrent).Status)
	w.must(err)
	w.settle()

	writes := w.writes()
	time.Sleep(10 * time.Second)
	c := cost{float64(writes), w.peakMiB()}
	b.ReportMetric(float64(w.engineRuns()), "engine-runs")
	b.ReportMetric(c.writes/float64(boards), "writes/board")
	b.ReportMetric(float64(w.writes()-writes), "writes-at-rest")
	b.ReportMetric(c.peakMiB, "peak-MiB")
	b.ReportMetric(float64(len(status)), "status-B")
	b.ReportMetric(w.metric("process_cpu_seconds_total"), "cpu-s")
	w.equal("engine runs, flashes and writes at rest", []int{w.engineRuns(), len(w.attempts()), w.writes() - writes}, []int{3, boards, 0})
	if c.peakMiB >= 150 {
		b.Errorf("the controller took %.0f MiB", c.peakMiB)
	}
	return c
}

// peakMiB is the most resident memory that the controller has had, where Linux tells, and otherwise what it has now.
func (w *world) peakMiB() float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", w.controller.pid))
	if match := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); match != nil {
		kB, err := strconv.ParseFloat(string(match[1]), 64)
		w.must(err)
		return kB / 1024
	}
	return w.metric("process_resident_memory_bytes") / (1 << 20)
}

// BenchmarkPublish compares the time from creating an app to its artifact in the status with `inlay build` and ten
// bare writes. The three take turns, so that they meet the same load, and their medians are compared.
func BenchmarkPublish(b *testing.B) {
	w := newWorld(b)
	w.controller = w.launch()
	var publish, build, writes []time.Duration
	timed := func(times *[]time.Duration, work func()) {
		start := time.Now()
		work()
		*times = append(*times, time.Since(start))
	}
	for i := 0; b.Loop(); i++ {
		name := fmt.Sprint("app-", i)
		app, board := newApp(name, name), newBoard(name, "1Ki")
		w.create(board)
		w.settle()

		cmd, _ := w.buildCommand(app, board)
		timed(&build, func() { w.must(cmd.Run()) })
		timed(&writes, func() {
			for j := range 10 {
				w.create(&corev1.ConfigMap{ObjectMeta: named(fmt.Sprint(name, "-", j))})
			}
		})
		changes, err := admin.Watch(b.Context(), &v1alpha1.DataflowAppList{}, client.InNamespace(w.namespace), client.MatchingFields{"metadata.name": name})
		w.must(err)
		timed(&publish, func() {
			w.create(app)
			for change := range changes.ResultChan() {
				if app, ok := change.Object.(*v1alpha1.DataflowApp); ok && app.Status.Artifacts != nil {
					return
				}
			}
			b.Fatal("the watch ended")
		})
		changes.Stop()
	}
	median := func(times []time.Duration) float64 {
		return slices.Sorted(slices.Values(times))[len(times)/2].Seconds() * 1000
	}
	ratio := median(publish) / (median(build) + median(writes))
	b.ReportMetric(median(publish), "publish-ms")
	b.ReportMetric(median(build), "build-ms")
	b.ReportMetric(median(writes), "ten-writes-ms")
	b.ReportMetric(ratio, "ratio")
	if ratio > 1 {
		b.Errorf("publishing takes %.1f ms, inlay build %.1f ms and ten writes %.1f ms", median(publish), median(build), median(writes))
	}
}
