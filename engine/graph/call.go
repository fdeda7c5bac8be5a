package graph

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/script"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// workingMemory is the argument that stands for a firing's scratch.
const workingMemory = "workingMemory"

// addActor adds a leaf of the hierarchy to the graph.
func (c *compiler) addActor(in *instance, m *member, where placement) {
	a := &in.actors[m.id]
	actor := Actor{Name: a.name, Path: m.path, Kind: m.kind, Cores: where.cores, Mapped: where.mapped, First: NoFiring}
	ports := make([]Port, 0, m.end-m.first)
	for s := m.first; s < m.end; s++ {
		declared := m.port(s)
		port := Port{Name: declared.Name, Type: noType, Access: cmp.Or(declared.Access, spec.ReadWrite), Divisible: declared.Divisible}
		if l := in.sockets[s].link; l != nil {
			port.Type = l.typ
		}
		ports = append(ports, port)
	}
	actor.Inputs, actor.Outputs = slices.Clip(ports[:len(m.Inputs)]), ports[len(m.Inputs):]
	if m.Kind == "" {
		(&call{compiler: c, member: m, at: site{m.path, in.use}, instance: a, ports: ports, rates: in.rates[m.first:m.end]}).evaluate(&actor)
	} else {
		actor.Phases = []Phase{{Times: make([]int64, len(c.cores()))}}
	}
	a.id = ActorID(len(c.graph.Actors))
	c.graph.Actors = append(c.graph.Actors, actor)
}

func (c *compiler) cores() []spec.Core {
	if c.board == nil {
		return nil
	}
	return c.board.Cores
}

// call evaluates what is particular to an actor with a C function.
type call struct {
	*compiler
	member   *member
	at       site
	instance *actorInstance
	// ports and rates have the inputs, then the outputs.
	ports []Port
	rates []rate
}

func (c *call) evaluate(actor *Actor) {
	m, a := c.member, c.instance
	actor.Function = cmp.Or(m.Function, m.Name)
	if m.WorkingMemory != "" {
		a.work = c.quantity(a.scope, m.WorkingMemory, c.at.field(workingMemory))
	}
	if m.Init != nil {
		actor.Init = &Init{Function: m.Init.Function, Args: c.args(m.Init.Args, c.scope(0), c.at.field("init").field("args"))}
	}
	actor.Phases = make([]Phase, a.phases)
	// What is wrong in one phase is mostly wrong in all.
	for phase, before := 0, len(c.problems); phase < len(actor.Phases) && (phase == 0 || len(c.problems) == before); phase++ {
		scope := c.scope(phase)
		actor.Phases[phase] = Phase{Args: c.firingArgs(scope), Times: c.times(phase, scope), Matches: c.matches(phase, scope)}
	}
	isWork := func(arg Arg) bool { return arg.Kind == WorkArg }
	passed := slices.ContainsFunc(actor.Phases[0].Args, isWork) || actor.Init != nil && slices.ContainsFunc(actor.Init.Args, isWork)
	if a.work == 0 && !passed {
		a.work = noWork
	}
	c.arrays(actor)
}

func (c *call) scope(phase int) *expr.Scope {
	cyclic := len(c.member.TimeByPhase) > 0 || slices.ContainsFunc(c.rates, func(r rate) bool { return r.starts != nil })
	if !cyclic {
		return c.instance.scope
	}
	scope := c.instance.scope.Child()
	scope.Define("phase", strconv.Itoa(phase))
	return scope
}

func (c *call) portArg(s socketID) Arg {
	if s < c.member.firstOutput {
		return Arg{Kind: InputArg, Port: int(s - c.member.first)}
	}
	return Arg{Kind: OutputArg, Port: int(s - c.member.firstOutput)}
}

func (c *call) firingArgs(scope *expr.Scope) []Arg {
	if c.member.Args != nil {
		return c.args(c.member.Args, scope, c.at.field("args"))
	}
	args := make([]Arg, len(c.ports))
	for i := range args {
		args[i] = c.portArg(c.member.first + socketID(i))
	}
	return args
}

func (c *call) args(texts []spec.Expr, scope *expr.Scope, at site) []Arg {
	args := make([]Arg, len(texts))
	for i, text := range texts {
		name := strings.TrimSpace(string(text))
		if s, ok := c.member.byName[name]; ok {
			args[i] = c.portArg(s)
		} else if name != workingMemory {
			args[i] = c.numberArg(name, scope, at, i)
		} else if args[i].Kind = WorkArg; c.member.WorkingMemory == "" {
			c.addAt(at.index(i), 0, "the actor has no working memory", "set workingMemory to the bytes that it needs")
		}
	}
	return args
}

func (c *call) numberArg(text string, scope *expr.Scope, args site, i int) Arg {
	if c.stopped() {
		return Arg{}
	}
	n, err := scope.Eval(text)
	if err != nil {
		// A misspelt port is an unknown name, or a syntax error if it is a keyword such as in.
		ports := append(slices.Collect(maps.Keys(c.member.byName)), workingMemory)
		if near, ok := diag.Nearest(text, ports); ok && !errors.Is(err, expr.ErrParameter) {
			c.addAt(args.index(i), 0, fmt.Sprintf("%s is neither a port nor a parameter", expr.Quote(text)), diag.Suggest(text, []string{near}))
		} else if mistake, ok := errors.AsType[*expr.Error](err); ok && errors.Is(err, expr.UnknownName(text)) && len(c.ports) > 0 {
			c.addAt(args.index(i), 0, fmt.Sprintf("%s is neither a port nor a parameter", expr.Quote(text)),
				fmt.Sprintf("for a port, %s; for a parameter, %s", diag.Suggest(text, sortedKeys(c.member.byName)), mistake.Fix))
		} else {
			c.failed(args.index(i), err)
		}
		return Arg{}
	}
	if n.IsFloat() {
		return Arg{Kind: FloatArg, Float: n.Float()}
	}
	whole, ok := n.Int64()
	if !ok {
		c.addAt(args.index(i), 0, valued(spec.Expr(text), n)+" does not fit in a signed integer of 64 bits", "pass a smaller number, or a float")
	}
	return Arg{Kind: IntArg, Int: whole}
}

func (c *call) times(phase int, scope *expr.Scope) []int64 {
	m, usual := c.member, int64(1)
	if len(m.TimeByPhase) > 0 {
		usual = c.cost(scope, m.TimeByPhase[phase], c.at.field("timeByPhase").index(phase))
	} else if m.Time != "" {
		usual = c.cost(scope, m.Time, c.at.field("time"))
	}
	costs := slices.Repeat([]int64{usual}, len(c.cores()))
	// A type that this board lacks is no mistake: the app may run on others too.
	for _, coreType := range sortedKeys(m.TimeByCoreType) {
		cost := c.cost(scope, m.TimeByCoreType[coreType], c.at.field("timeByCoreType").field(coreType))
		for i, core := range c.cores() {
			if core.Type == coreType {
				costs[i] = cost
			}
		}
	}
	return costs
}

func (c *call) matches(phase int, scope *expr.Scope) []Match {
	if c.member.Script == "" || c.stopped() {
		return nil
	}
	ports := make([]script.Port, len(c.ports))
	for i, p := range c.ports {
		if p.Type == noType || c.rates[i].period <= 0 {
			return nil
		}
		ports[i] = script.Port{Name: p.Name, Rate: c.rates[i].of(int64(phase)), TokenSize: c.graph.Types[p.Type].Size}
		if times(ports[i].Rate, ports[i].TokenSize) > maxTraffic {
			return nil // withinLimits refuses it
		}
	}
	inputs := len(c.member.Inputs)
	found, err := script.Run(c.member.Script, scope, script.Firing{Inputs: ports[:inputs], Outputs: ports[inputs:]}, expr.MaxScriptSteps)
	var mistake *expr.Error
	if errors.As(err, &mistake) {
		cause := mistake.Cause
		if c.instance.phases > 1 {
			cause = fmt.Sprintf("in phase %d: %s", phase, cause)
		}
		c.addAt(c.at.field("script"), mistake.Line, cause, mistake.Fix)
	}
	var matches []Match
	for _, m := range found {
		matches = append(matches, Match(m))
	}
	return matches
}
