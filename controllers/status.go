package controllers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/hardware"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
)

// describe puts the state of the builds, the boards and the rollout into the counts and the verdicts.
func (p *pass) describe(plan rollout.Plan) {
	f, status := p.fleet, &p.app.Status
	count := func(state rollout.State) int32 { return int32(len(plan.Boards[state])) }
	status.Boards = v1alpha1.BoardCounts{
		Selected:    int32(len(f.boards) + len(f.invalid) + len(f.conflicting)),
		Current:     count(rollout.Current),
		Flashing:    count(rollout.Flashing),
		Failed:      count(rollout.Failed),
		Suspended:   count(rollout.Suspended),
		Conflicting: int32(len(f.conflicting)),
	}
	status.Boards.Summary = fmt.Sprintf("%d/%d", status.Boards.Current, status.Boards.Selected)
	for i, a := range status.Artifacts {
		status.Artifacts[i].Boards = int32(len(f.boardsOf(a.Hardware)))
	}
	p.describeFailures()
	p.describeBoards()
	p.describeRollout(plan)
}

// describeFailures gives a message once, however many kinds of hardware share it.
func (p *pass) describeFailures() {
	failures := p.app.Status.Failures
	for i, failure := range failures {
		same := func(other v1alpha1.BuildFailure) bool { return other.Message == failure.Message }
		if slices.IndexFunc(failures, same) < i {
			continue
		}
		var boards []string
		for _, other := range failures {
			if same(other) {
				boards = append(boards, p.fleet.boardsOf(other.Hardware)...)
			}
		}
		message := failure.Message
		if boards != nil && failure.Reason != v1alpha1.ReasonInvalidSpec {
			message = "on " + naming.Some(boards) + ": " + message
		}
		p.note(stalled, failure.Reason, message)
	}
}

func (p *pass) describeBoards() {
	f := p.fleet
	if f.invalid != nil {
		p.note(stalled, v1alpha1.ReasonInvalidSpec, fmt.Sprintf("%v%s", hardware.Problems(f.invalid[0]), likewise(f.invalid)))
	}
	if f.missing != nil {
		p.note(working, v1alpha1.ReasonBoardNotFound, "spec.boards.names: there is no TargetBoard "+naming.Some(f.missing))
	} else if p.app.Status.Boards.Selected == 0 && p.app.Spec.Boards.Selector != nil {
		p.note(working, v1alpha1.ReasonBoardNotFound, "spec.boards.selector: no TargetBoard matches")
	}
	if f.conflicting != nil {
		var boards []string
		for _, board := range f.conflicting {
			boards = append(boards, fmt.Sprintf("%s (with %s)", board.Name, board.Status.App))
		}
		p.note(working, v1alpha1.ReasonBoardConflict, "spec.boards: a board stays with the app that has it, until that no longer selects it: "+naming.Some(boards))
	}
}

func (p *pass) describeRollout(plan rollout.Plan) {
	counts, failures := p.app.Status.Boards, plan.Failures
	if failures != nil {
		message := flashFailure(failures[0]) + likewise(failures) + "\n  fix: " + retryAdvice + "; or revert the app, or suspend the board"
		switch {
		case plan.CanaryFailed:
			p.note(stalled, v1alpha1.ReasonRolloutHalted, "the rollout has halted because a canary failed: "+message)
		case plan.Halted:
			p.note(stalled, v1alpha1.ReasonRolloutHalted, fmt.Sprintf("the rollout has halted, with %d failed and a budget of %d: %s", len(failures), p.app.Spec.Rollout.MaxFailures, message))
		case plan.Finished:
			p.note(stalled, v1alpha1.ReasonFlashFailed, message)
		}
	}
	if plan.MissingTemplates != nil {
		p.note(working, v1alpha1.ReasonPodTemplateNotFound, "there is no PodTemplate "+naming.Some(plan.MissingTemplates))
	}
	if flashing := plan.Boards[rollout.Flashing]; flashing != nil {
		p.note(working, v1alpha1.ReasonRollingOut, fmt.Sprintf("%d of %d boards are current; flashing %s", counts.Current, counts.Selected, naming.Some(flashing)))
	} else if due := plan.Boards[rollout.Due]; due != nil && !plan.Halted {
		p.note(working, v1alpha1.ReasonRollingOut, fmt.Sprintf("%d of %d boards are current; waiting: %s", counts.Current, counts.Selected, naming.Some(due)))
	}
	if suspended := plan.Boards[rollout.Suspended]; suspended != nil {
		p.note(paused, v1alpha1.ReasonSuspended, "not current, and suspended: "+naming.Some(suspended))
	}
	for _, a := range p.app.Status.Artifacts {
		if a.HeldFor != "" && a.Boards > 0 {
			standing := ready
			if plan.Boards[rollout.Held] != nil {
				standing = paused
			}
			p.note(standing, v1alpha1.ReasonRevisionHeld, heldMessage(&a))
		}
	}
}

// likewise names the boards after the first, which has been described in full.
func likewise(boards []*v1alpha1.TargetBoard) string {
	var names []string
	for _, board := range boards[1:] {
		names = append(names, board.Name)
	}
	if names == nil {
		return ""
	}
	return "\n  also: " + naming.Some(names)
}

// verdict has the reason of the first of the most pressing verdicts, and the messages of all.
func (p *pass) verdict() verdict {
	switch counts := p.app.Status.Boards; {
	case p.verdicts != nil:
	case counts.Selected == 0:
		return verdict{ready, v1alpha1.ReasonIdle, "the app is valid, and spec.boards is empty"}
	default:
		return verdict{ready, v1alpha1.ReasonCurrent, fmt.Sprintf("%d of %d boards are current, on revision %s", counts.Current, counts.Selected, p.app.Status.Revision)}
	}
	slices.SortStableFunc(p.verdicts, func(a, b verdict) int { return cmp.Compare(b.standing, a.standing) })
	var messages []string
	for _, v := range p.verdicts {
		messages = append(messages, v.message)
	}
	return verdict{p.verdicts[0].standing, p.verdicts[0].reason, strings.Join(slices.Compact(messages), "\n")}
}

// summarise fills in the revision and the footprint that stand for all the artifacts.
func summarise(status *v1alpha1.DataflowAppStatus) {
	status.Revision, status.Footprint = "", nil
	var revisions []string
	for _, a := range status.Artifacts {
		revisions = append(revisions, a.Revision)
		if status.Footprint == nil || a.Footprint > *status.Footprint {
			status.Footprint = &a.Footprint
		}
	}
	if revisions = slices.Compact(slices.Sorted(slices.Values(revisions))); len(revisions) == 1 {
		status.Revision = revisions[0]
	} else if len(revisions) > 1 {
		status.Revision = naming.Digest(revisions...)[:len(revisions[0])]
	}
}
