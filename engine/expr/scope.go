package expr

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// ErrParameter means that a parameter which was needed is wrong itself. Scope.Check tells how.
var ErrParameter = errors.New("a parameter has no value")

// Scope is a set of parameters, each evaluated once, when first needed.
type Scope struct {
	machine    *Machine
	parent     *Scope
	parameters map[string]*parameter
}

type parameter struct {
	name, text string
	scope      *Scope
	value      Number
	err        error
	// user is the parameter that is waiting for this one's value.
	user          *parameter
	started, done bool
}

// Scope returns a scope without parameters.
func (m *Machine) Scope() *Scope { return &Scope{machine: m} }

// Child returns an empty scope whose parameters will hide those of s.
func (s *Scope) Child() *Scope { return &Scope{machine: s.machine, parent: s} }

// Define adds a parameter. Its expression sees the scope, in which its own name means the enclosing scope's.
func (s *Scope) Define(name, text string) { s.DefineIn(name, text, s) }

// DefineIn adds a parameter whose expression sees another scope.
func (s *Scope) DefineIn(name, text string, sees *Scope) {
	if s.parameters == nil {
		s.parameters = map[string]*parameter{}
	}
	s.parameters[name] = &parameter{name: name, text: text, scope: sees}
}

// Check evaluates a parameter of this scope and returns what is wrong with it.
func (s *Scope) Check(name string) error {
	p := s.parameters[name]
	p.evaluate(nil)
	return p.err
}

// IsName reports whether an expression can refer to a parameter of that name.
func IsName(name string) bool {
	e, err := dialect.ParseExpr("", name, 0)
	id, ok := e.(*syntax.Ident)
	return err == nil && ok && id.Name == name
}

// Eval returns the value of an expression. The error is an *Error or ErrParameter.
func (s *Scope) Eval(text string) (Number, error) { return s.eval(text, nil) }

// Run executes a script, which sees the parameters, then the given names, for at most so many steps.
func (s *Scope) Run(script string, names starlark.StringDict, steps uint64) error {
	p := s.machine.compile(source{script, true})
	env, err := s.bind(p, names, nil)
	if err == nil {
		_, err = s.machine.run(p, env, steps)
	}
	return err
}

// UnknownName is wrapped by the error for a name that is not defined.
type UnknownName string

func (n UnknownName) Error() string { return fmt.Sprintf("unknown name %q", string(n)) }

var binaryQuantity = regexp.MustCompile(`^([1-9]\d*)([KMGT])i$`)

func (s *Scope) eval(text string, user *parameter) (Number, error) {
	text = strings.TrimSpace(text)
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
		return Number{starlark.MakeInt64(n)}, nil
	}
	if parts := binaryQuantity.FindStringSubmatch(text); parts != nil {
		text = fmt.Sprintf("%s << %d", parts[1], 10+10*strings.Index("KMGT", parts[2]))
	}
	p := s.machine.compile(source{text: text})
	env, err := s.bind(p, nil, user)
	if err != nil {
		return Number{}, quoting(text, err)
	}
	globals, err := s.machine.run(p, env, MaxExpressionSteps)
	if err != nil {
		return Number{}, quoting(text, err)
	}
	n, ok := NumberOf(globals[result])
	if !ok {
		return n, &Error{Cause: fmt.Sprintf("%s is %s, which is not a finite number", Quote(text), Describe(globals[result])), Fix: "write an expression that gives a number"}
	}
	return n, nil
}

// Quote shows an expression in a message, cut short if it is long.
func Quote(text string) string {
	const longest = 120
	if len(text) > longest {
		return fmt.Sprintf("%.*q...", longest, text)
	}
	return strconv.Quote(text)
}

func quoting(text string, err error) error {
	var e *Error
	if !errors.As(err, &e) {
		return err
	}
	cause := e.Cause
	if !errors.Is(e.wrapped, UnknownName(text)) {
		cause = fmt.Sprintf("in %s: %s", Quote(text), cause)
	}
	return &Error{Cause: cause, Fix: e.Fix, wrapped: e.wrapped}
}

// bind finds the value of each free name of a program.
func (s *Scope) bind(p *program, names starlark.StringDict, user *parameter) (starlark.StringDict, error) {
	if p.err != nil {
		return nil, p.err
	}
	env := make(starlark.StringDict, len(p.free))
	var failed error
	for _, id := range p.free {
		if needed := s.lookup(id.Name, user); needed != nil {
			if needed.started && !needed.done {
				return nil, cycle(needed, user)
			}
			if needed.evaluate(user); needed.err != nil {
				failed = ErrParameter
			}
			env[id.Name] = needed.value.value
		} else if v, ok := names[id.Name]; ok {
			env[id.Name] = v
		} else if v, ok := library[id.Name]; ok {
			env[id.Name] = v
		} else if user != nil && user.name == id.Name && user.scope.parameters[id.Name] == user {
			return nil, cycle(user, user)
		} else {
			return nil, s.unknown(id, names)
		}
	}
	return env, failed
}

func (s *Scope) lookup(name string, except *parameter) *parameter {
	for ; s != nil; s = s.parent {
		if p := s.parameters[name]; p != nil && p != except {
			return p
		}
	}
	return nil
}

func (p *parameter) evaluate(user *parameter) {
	if !p.started {
		p.started, p.user = true, user
		p.value, p.err = p.scope.eval(p.text, p)
		p.done = true
	}
}

// cycle names the parameters from first, which is being evaluated, to last, which needs it.
func cycle(first, last *parameter) error {
	names := []string{first.name}
	for p := last; p != first; p = p.user {
		names = append(names, p.name)
	}
	names = append(names, first.name)
	slices.Reverse(names)
	return &Error{Cause: fmt.Sprintf("parameters form a cycle: %.500s", strings.Join(names, " -> ")), Fix: "give one of them a value that does not depend on the others"}
}

func (s *Scope) unknown(id *syntax.Ident, names starlark.StringDict) error {
	known := names.Keys()
	for ; s != nil; s = s.parent {
		known = slices.AppendSeq(known, maps.Keys(s.parameters))
	}
	fix := "declare it in parameters"
	if near, ok := diag.Nearest(id.Name, known); ok {
		fix = diag.Suggest(id.Name, []string{near})
	} else if near, ok := diag.Nearest(id.Name, library.Keys()); ok && len(id.Name) > 2 && !strings.HasPrefix(near, guardPrefix) {
		fix = diag.Suggest(id.Name, []string{near})
	} else if len(known) > 0 {
		slices.Sort(known)
		fix += ", or " + diag.Suggest(id.Name, slices.Compact(known))
	}
	name := UnknownName(id.Name)
	return &Error{Line: int(id.NamePos.Line), Cause: name.Error(), Fix: fix, wrapped: name}
}
