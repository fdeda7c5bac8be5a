package importer_test

import (
	"testing"

	"github.com/inlay-dsp/inlay/engine/importer"
)

func TestSDF3SizesInBitsRoundUp(t *testing.T) {
	w := newWorkspace(t)
	result := w.load(resample, importer.Options{Bits: true})
	w.contains(string(result.YAML()), "token2: {size: 2,", "workingMemory: 13\n")
	if result.Board != nil {
		t.Error("a board was made up")
	}
}

func TestSDF3StateFitsEveryProcessor(t *testing.T) {
	w := newWorkspace(t, edit{resample, `time="9"/>`, `time="9"/><memory><stateSize max="500"/></memory>`})
	w.contains(string(w.load(resample, importer.Options{}).YAML()), "workingMemory: 500\n")
}

func TestSDF3EqualPhasesAreStillFirings(t *testing.T) {
	w := newWorkspace(t, edit{resample, `type="out" rate="2"`, `type="out" rate="2*1"`})
	w.contains(string(w.load(resample, importer.Options{}).YAML()), "outputs: [{name: out, rateByPhase: [1, 1]}]")
}

func TestSDF3WarnsOfAGraphThatCannotRun(t *testing.T) {
	w := newWorkspace(t, edit{resample, `initialTokens="1"`, ""})
	result, err := importer.File(w.path(resample), importer.Options{})
	w.check(err)
	w.contains(result.Warnings.Error(), "needs an edit", "deadlock")
}

func TestSDF3WarnsWhenTwoNamesBecomeOne(t *testing.T) {
	w := newWorkspace(t, edit{resample, `name="main"`, `name="low_pass"`}, edit{resample, `dstActor="main"`, `dstActor="low_pass"`})
	result, err := importer.File(w.path(resample), importer.Options{})
	w.check(err)
	w.contains(result.Warnings.Error(), `the actor "low_pass" is now called low_pass_2`)
}

func TestSDF3Refusals(t *testing.T) {
	for _, c := range []struct{ old, new, line, cause string }{
		{`rate="2"`, `rate="two"`, "6", "two"},
		{`rate="2"`, `rate="-2"`, "6", "-2"},
		{`rate="2*1,0"`, `rate="999999999999*1"`, "9", "limit"},
		{`name="main"`, `name="read"`, "14", "already used"},
		{`srcActor="read"`, `srcActor="raed"`, "17", `did you mean "read"`},
		{`dstPort="in"`, `dstPort="out"`, "17", "points the other way"},
		{`dstPort="was"`, `dstPort="in"`, "18", "already has a channel"},
		{`sz="16"`, `sz="1.5"`, "29", "1.5"},
	} {
		t.Run(c.new, func(t *testing.T) {
			newWorkspace(t, edit{resample, c.old, c.new}).refuses(resample, importer.Options{}, resample+":"+c.line, c.cause)
		})
	}
}
