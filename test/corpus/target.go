package corpus

import (
	"path"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// The scenarios that figures are stated for.
const (
	Stereo2014OneCore    = "preesm/stereo-2014/Scenarios/1core.scenario"
	Stereo2014EightCores = "preesm/stereo-2014/Scenarios/8coresC6678.scenario"
	StereoOneCore        = "preesm/stereo/Scenarios/1core.scenario"
	SobelFourCores       = "preesm/sobel/Scenarios/4core_sobel_memory.scenario"
	FFTEightCores        = "preesm/large-fft/Scenarios/largeFFT_lamaar.scenario"
)

// Target is a footprint to be reached on one input.
type Target struct {
	Name string
	File string
	// Cores is 0 for a scenario.
	Cores int
	Reuse spec.Reuse
	// Stateless drops self-edges and working memory, which CMSIS-Stream does not count.
	Stateless bool
	Bytes     int64
}

// LoadTarget returns the case that a target's figure is for.
func (c Corpus) LoadTarget(t Target) (Case, error) {
	loaded, err := c.Load(t.File, t.Cores)
	loaded.App.Memory.Reuse = t.Reuse
	if t.Stateless {
		dropState(&loaded.App)
	}
	return loaded, err
}

// PreesmTargets returns the footprints of PREESM's paper and tutorials.
func PreesmTargets() []Target {
	return []Target{
		{Name: "stereo-2014", File: Stereo2014OneCore, Bytes: 47 << 19},
		{Name: "stereo", File: StereoOneCore, Bytes: 23 << 20},
		{Name: "sobel", File: SobelFourCores, Bytes: 259_776},
		{Name: "fft", File: FFTEightCores, Bytes: 65_792},
	}
}

// StageTargets returns the best footprints of Desnos et al., "Pre- and Post-Scheduling Memory Allocation
// Strategies on MPSoCs" (2013), at each stage of reuse, on three cores.
func StageTargets() []Target {
	var targets []Target
	for _, graph := range []struct {
		name  string
		bytes [3]int64
	}{
		{"h263encoder", [3]int64{2_979_776, 1_570_240, 1_243_072}},
		{"mp3decoder_granule_parallelism", [3]int64{144_384, 117_184, 111_008}},
		{"samplerate", [3]int64{347, 185, 41}},
	} {
		for i, reuse := range []spec.Reuse{spec.ReuseAnySchedule, spec.ReuseSchedule, spec.ReuseTimed} {
			targets = append(targets, Target{
				Name: graph.name + "-" + string(reuse), File: "sdf3/sdf3/" + graph.name + ".xml", Cores: 3, Reuse: reuse, Bytes: graph.bytes[i],
			})
		}
	}
	return targets
}

// CMSISTargets returns the footprints that ARM's CMSIS-Stream 3.2 reaches with its memory optimisation on.
func CMSISTargets() []Target {
	var targets []Target
	for _, graph := range []struct {
		file  string
		bytes int64
	}{
		{"sdf3/h263encoder", 1_219_584}, {"sdf3/h263decoder", 608_768},
		{"sdf3/mp3decoder_granule_parallelism", 46_560}, {"sdf3/mp3decoder_block_parallelism", 74_112},
		{"sdf3/samplerate", 37}, {"sdf3/modem", 28}, {"sdf3/satellite", 1542}, {"desyde/d_jpegEnc1.hsdf", 896},
		{"converted/sar", 3_237_696}, {"converted/fft", 2496}, {"converted/filterbank", 2788},
		{"converted/dct", 2304}, {"converted/tde", 66_304}, {"kiter/BlackScholes", 16_250},
	} {
		targets = append(targets, Target{Name: path.Base(graph.file), File: "sdf3/" + graph.file + ".xml", Cores: 1, Stateless: true, Bytes: graph.bytes})
	}
	return targets
}

// dropState removes the self-edges and working memory of a flat app.
func dropState(app *spec.App) {
	dropped := map[string]bool{}
	app.Fifos = slices.DeleteFunc(app.Fifos, func(f spec.Fifo) bool {
		from, _, _ := strings.Cut(f.From, ".")
		self := strings.HasPrefix(f.To, from+".")
		dropped[f.From], dropped[f.To] = self, self
		return self
	})
	for i := range app.Actors {
		a := &app.Actors[i]
		isDropped := func(p spec.Port) bool { return dropped[a.Name+"."+p.Name] }
		a.Inputs, a.Outputs = slices.DeleteFunc(a.Inputs, isDropped), slices.DeleteFunc(a.Outputs, isDropped)
		a.WorkingMemory, a.Args = "", nil
	}
}
