package preesm

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Architecture is what a board takes from a .slam file, which says nothing of memory.
type Architecture struct {
	File     string
	Cores    []spec.Core
	Transfer *spec.Transfer
	// written holds the name and type of each core as the file has them.
	written []spec.Core
}

// operator is a core with its hardware number, which is negative until it has one.
type operator struct {
	spec.Core
	number int
}

// ReadArchitecture converts a .slam file. Its speeds count bits, unless they are inBytes. It returns nil if the file has faults.
func ReadArchitecture(root *source.Element, inBytes bool, log *source.Log) *Architecture {
	if root.Name != "design" {
		log.Error(root.Place, "this is not a PREESM architecture, which is a <spirit:design>", "check that this is the right file")
		return nil
	}
	before := len(log.Errors)
	operators, speed := readComponents(root, log)
	if len(log.Errors) > before {
		return nil
	}
	if len(operators) == 0 || len(operators) > board.MaxCores {
		log.Error(root.Place, fmt.Sprintf("the architecture has %d cores", len(operators)), fmt.Sprintf("a board has 1 to %d", board.MaxCores))
		return nil
	}
	a := &Architecture{File: root.File}
	names := source.NewNames()
	for _, o := range inHardwareOrder(operators) {
		a.written = append(a.written, o.Core)
		core := spec.Core{Name: names.Take(source.Identifier(o.Name)), Type: source.Identifier(o.Type)}
		if core.Name != o.Name {
			log.Warn(root.Place, fmt.Sprintf("the core %.80q is now called %s", o.Name, core.Name), "")
		}
		if strings.EqualFold(o.Type, "c6678") {
			log.Warn(root.Place, "the board runs its c6678 cores as threads of the host", "for the chip, see \"Boards\" in docs/preesm.md")
		}
		a.Cores = append(a.Cores, core)
	}
	if !inBytes {
		speed /= 8
	}
	if len(a.Cores) > 1 && speed < 1<<53 {
		a.Transfer = &spec.Transfer{BytesPerTime: max(int64(speed), 1)}
	}
	return a
}

// readComponents returns the cores and the speed of the slowest medium.
func readComponents(root *source.Element, log *source.Log) (operators []operator, speed float64) {
	descriptions := map[string]*source.Element{}
	for _, d := range root.All("vendorExtensions", "componentDescriptions", "componentDescription") {
		descriptions[d.Attr("componentRef")] = d
	}
	speed = math.Inf(1)
	media, taken := 0, map[string]bool{}
	for _, e := range root.All("componentInstances", "componentInstance") {
		name, typeName := e.First("instanceName").Content(), e.First("componentRef").Attr("name")
		if name == "" || taken[name] {
			log.Error(e.Place, fmt.Sprintf("the component's name, %.80q, is empty or not its own", name), "give each component a name")
		}
		taken[name] = true
		d := descriptions[typeName]
		if d.Attr("refinement") != "" {
			log.Warn(d.Place, fmt.Sprintf("the design inside %.80q is ignored", typeName), "add its cores to the board")
		}
		switch role := d.Attr("componentType"); role {
		case "Operator", "CPU":
			operators = append(operators, operator{spec.Core{Name: name, Type: typeName}, hardwareNumber(e, log)})
		case "parallelComNode", "contentionComNode":
			if s, err := strconv.ParseFloat(d.Attr("speed"), 64); err == nil && s > 0 {
				speed = min(speed, s)
			}
			if media++; media == 2 || role == "contentionComNode" {
				log.Warn(root.Place, "routes and contention are ignored: all cores reach one memory, at the speed of the slowest medium", "describe other memories in the board")
			}
		case "Mem", "Dma":
			log.Warn(e.Place, fmt.Sprintf("the %s component %.80q is ignored", role, name), "give the size of the memory with --memory")
		case "FPGA":
			log.Error(e.Place, fmt.Sprintf("%.80q is an FPGA, which runs no C", name), "use an architecture of processors")
		default:
			log.Error(e.Place, fmt.Sprintf("the type %.80q of %.80q has no description as a core, medium, memory or DMA", typeName, name), "save the architecture again from PREESM")
		}
	}
	return operators, speed
}

func hardwareNumber(instance *source.Element, log *source.Log) int {
	e := instance.First("hardwareId")
	if e == nil {
		return -1
	}
	n, err := strconv.Atoi(e.Text)
	if err != nil || n < 0 {
		log.Error(e.Place, fmt.Sprintf("the hardwareId %.80q is not a number from 0 up", e.Text), "give the core's number, or remove the element")
	}
	return n
}

// inHardwareOrder sorts the cores, after giving the lowest free numbers to those without one.
func inHardwareOrder(operators []operator) []operator {
	free := 0
	for i := range operators {
		for operators[i].number < 0 {
			if !slices.ContainsFunc(operators, func(o operator) bool { return o.number == free }) {
				operators[i].number = free
			}
			free++
		}
	}
	slices.SortStableFunc(operators, func(a, b operator) int { return cmp.Compare(a.number, b.number) })
	return operators
}
