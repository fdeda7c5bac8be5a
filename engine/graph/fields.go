package graph

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

var specialKinds = map[spec.Kind]Kind{spec.Fork: Fork, spec.Join: Join, spec.Broadcast: Broadcast, spec.Roundbuffer: Roundbuffer}

// checkFields sets the kind of an actor, and refuses the fields that do not go with it.
func (c *compiler) checkFields(m *member) {
	switch {
	case m.Subgraph != "":
		const what = "an actor that is a subgraph"
		c.refuseCallFields(m, what)
		c.refuseField(m.Kind != "", m.path, "kind", what)
		c.refuseField(len(m.Inputs) > 0, m.path, "inputs", what)
		c.refuseField(len(m.Outputs) > 0, m.path, "outputs", what)
	case m.Kind == "":
		fix := "set function to the name of the actor's C function"
		c.checkFunction(cmp.Or(m.Function, m.Name), m.path, fix)
		if m.Init != nil {
			c.checkFunction(m.Init.Function, m.path.Field("init"), "name the C function that is to be called once")
		}
		c.refuseField(m.Time != "" && len(m.TimeByPhase) > 0, m.path, "time", "an actor with timeByPhase")
	case oneOf(c, m.path.Field("kind"), m.Kind, spec.Fork, spec.Join, spec.Broadcast, spec.Roundbuffer):
		m.kind = specialKinds[m.Kind]
		c.refuseCallFields(m, "a "+string(m.Kind))
		c.checkSpecialPorts(m)
	default:
		c.unsound = true
	}
}

func (c *compiler) refuseField(isSet bool, owner diag.Path, field, what string) {
	if isSet {
		c.add(owner.Field(field), fmt.Sprintf("%s takes no %s", what, field), "remove "+field)
	}
}

func (c *compiler) refuseCallFields(m *member, what string) {
	c.refuseField(m.Function != "", m.path, "function", what)
	c.refuseField(len(m.Args) > 0, m.path, "args", what)
	c.refuseField(m.Init != nil, m.path, "init", what)
	c.refuseField(m.WorkingMemory != "", m.path, workingMemory, what)
	c.refuseField(m.Time != "", m.path, "time", what)
	c.refuseField(len(m.TimeByPhase) > 0, m.path, "timeByPhase", what)
	c.refuseField(len(m.TimeByCoreType) > 0, m.path, "timeByCoreType", what)
	c.refuseField(m.Script != "", m.path, "script", what)
	c.refuseField(m.Reentrant, m.path, "reentrant", what)
	for i, port := range m.Outputs {
		c.refuseField(len(port.ViewOf) > 0, m.path.Field("outputs").Index(i), "viewOf", what)
		c.refuseField(port.OrNew, m.path.Field("outputs").Index(i), "orNew", what)
	}
}

// scatters reports whether a special actor has one input, rather than one output.
func (k Kind) scatters() bool { return k == Fork || k == Broadcast }

func (c *compiler) checkSpecialPorts(m *member) {
	one, many, oneField, manyField := m.Outputs, m.Inputs, "outputs", "inputs"
	if m.kind.scatters() {
		one, many, oneField, manyField = many, one, manyField, oneField
	}
	if len(one) != 1 {
		c.reject(site{path: m.path.Field(oneField)}, fmt.Sprintf("%s %q has %d %s", m.Kind, m.Name, len(one), oneField), "give it exactly one")
	}
	if len(many) == 0 {
		c.reject(site{path: m.path.Field(manyField)}, fmt.Sprintf("%s %q has no %s", m.Kind, m.Name, manyField), "give it at least one")
	}
}

var (
	functionForm = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	cKeywords    = strings.Fields(`
		alignas alignof asm auto bool break case char const constexpr continue default do double else enum extern false float
		for goto if inline int long nullptr register restrict return short signed sizeof static static_assert struct switch
		thread_local true typedef typeof union unsigned void volatile while NULL
		_Alignas _Alignof _Atomic _Bool _Complex _Generic _Imaginary _Noreturn _Pragma _Static_assert _Thread_local`)
	// systemMacros are defined by gcc and clang unless -std names a strict standard.
	systemMacros = []string{"i386", "linux", "unix"}
)

func (c *compiler) checkFunction(name string, owner diag.Path, fix string) {
	var why string
	_, isType := scalars[name]
	switch {
	case len(name) > maxName || !functionForm.MatchString(name):
		why = "it is not an identifier of C"
	case isType || slices.Contains(cKeywords, name):
		why = "C reserves it"
	case slices.Contains(systemMacros, name):
		why = "C compilers define it as a macro"
	case name == "main" || strings.HasPrefix(strings.ToLower(name), "inlay_"):
		why = "main and all that starts with inlay_ belong to the generated code"
	default:
		return
	}
	c.add(owner.Field("function"), fmt.Sprintf("%.80q cannot be the name of a function: %s", name, why), fix)
}
