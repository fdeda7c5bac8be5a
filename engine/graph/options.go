package graph

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func (c *compiler) checkOptions() {
	memory, path := c.app.Memory, diag.Spec.Field("memory")
	oneOf(c, path.Field("merge"), memory.Merge, spec.MergeAll, spec.MergeSmallest, spec.MergeNone)
	oneOf(c, path.Field("reuse"), memory.Reuse, spec.ReuseAnySchedule, spec.ReuseSchedule, spec.ReuseTimed, spec.ReuseNone)
	oneOf(c, path.Field("distribution"), memory.Distribution, spec.Shared, spec.Mixed, spec.Private)
	oneOf(c, path.Field("allocator"), memory.Allocator,
		spec.AllocateBest, spec.FirstFitLargest, spec.FirstFitSchedule, spec.BestFitLargest, spec.BestFitSchedule, spec.DeGreef)
	oneOf(c, diag.Spec.Field("code").Field("style"), c.app.Code.Style, spec.Looped, spec.Unrolled)
	oneOf(c, diag.Spec.Field("code").Field("binding"), c.app.Code.Binding, spec.Static, spec.Dynamic)
	if slack := c.app.Schedule.SlackPercent; slack != nil && *slack < 0 {
		c.add(diag.Spec.Field("schedule").Field("slackPercent"), fmt.Sprintf("%d is negative", *slack), "use 0 or more")
	}
}

// oneOf reports whether a field is empty or has one of the allowed values.
func oneOf[T ~string](c *compiler, path diag.Path, value T, allowed ...T) bool {
	if value == "" || slices.Contains(allowed, value) {
		return true
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	c.add(path, fmt.Sprintf("%.80q is not allowed here", value), diag.Suggest(string(value), names))
	return false
}
