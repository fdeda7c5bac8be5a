package expr

import (
	"go.starlark.net/syntax"
)

// Starlark counts instructions but not memory, and one instruction can take gigabytes or hours. So before
// a program is compiled, all whose cost depends on a value is routed through a guard, which charges first:
//
//	x * y      $*(x, y)                 x.f     $method(x.f)
//	x += y     x = $+=(x, y)            f(*x)   f(*$spread(x))
//	x[k]       $indexed(x)[$visit(k)]   [x, y]  $made([x, y])
//
// No program can spell a guard's name, so none can hide or replace one.
const (
	guardPrefix  = "$"
	guardMade    = "$made"
	guardVisit   = "$visit"
	guardSpread  = "$spread"
	guardIndexed = "$indexed"
	guardKey     = "$key"
	guardMethod  = "$method"
)

// rewriter keeps the first construct that it cannot guard.
type rewriter struct{ err error }

func (r *rewriter) refuse(n syntax.Node, cause, fix string) {
	if r.err == nil {
		r.err = &Error{Line: int(syntax.Start(n).Line), Cause: cause, Fix: fix}
	}
}

func guarded(guard string, at syntax.Position, args ...syntax.Expr) syntax.Expr {
	return &syntax.CallExpr{Fn: &syntax.Ident{NamePos: at, Name: guard}, Lparen: at, Args: args, Rparen: at}
}

func assign(at syntax.Position, target, value syntax.Expr) syntax.Stmt {
	return &syntax.AssignStmt{OpPos: at, Op: syntax.EQ, LHS: target, RHS: value}
}

func (r *rewriter) block(stmts []syntax.Stmt) []syntax.Stmt {
	var out []syntax.Stmt
	for _, stmt := range stmts {
		switch s := stmt.(type) {
		case *syntax.AssignStmt:
			if s.Op != syntax.EQ {
				out = append(out, r.augmented(s)...)
				continue
			}
			s.LHS, s.RHS = r.target(s.LHS), r.expr(s.RHS)
		case *syntax.DefStmt:
			r.params(s.Params)
			s.Body = r.block(s.Body)
			out = append(out, s)
			stmt = &syntax.ExprStmt{X: guarded(guardMade, s.Def, &syntax.Ident{NamePos: s.Def, Name: s.Name.Name})}
		case *syntax.ExprStmt:
			s.X = r.expr(s.X)
		case *syntax.IfStmt:
			s.Cond, s.True, s.False = r.expr(s.Cond), r.block(s.True), r.block(s.False)
		case *syntax.ForStmt:
			s.Vars, s.X, s.Body = r.target(s.Vars), r.expr(s.X), r.block(s.Body)
		case *syntax.WhileStmt:
			s.Cond, s.Body = r.expr(s.Cond), r.block(s.Body)
		case *syntax.ReturnStmt:
			s.Result = r.expr(s.Result)
		case *syntax.LoadStmt:
			r.refuse(s, "a script cannot load files", "put the definitions in the script")
		}
		out = append(out, stmt)
	}
	return out
}

// augmented spells out x op= y, evaluating the parts of x once.
func (r *rewriter) augmented(s *syntax.AssignStmt) []syntax.Stmt {
	at := s.OpPos
	ident := func(name string) syntax.Expr { return &syntax.Ident{NamePos: at, Name: name} }
	update := func(place func() syntax.Expr) syntax.Stmt {
		return assign(at, r.target(place()), guarded(guardPrefix+s.Op.String(), at, r.expr(place()), r.expr(s.RHS)))
	}
	switch target := s.LHS.(type) {
	case *syntax.ParenExpr:
		s.LHS = target.X
		return r.augmented(s)
	case *syntax.Ident:
		return []syntax.Stmt{update(func() syntax.Expr { return ident(target.Name) })}
	case *syntax.IndexExpr:
		return []syntax.Stmt{
			assign(at, ident("$container"), r.expr(target.X)),
			assign(at, ident("$index"), r.expr(target.Y)),
			update(func() syntax.Expr {
				return &syntax.IndexExpr{X: ident("$container"), Lbrack: at, Y: ident("$index"), Rbrack: at}
			}),
		}
	}
	r.refuse(s, "cannot use "+s.Op.String()+" on this", "assign to a variable or an element")
	return nil
}

func (r *rewriter) target(e syntax.Expr) syntax.Expr {
	var parts []syntax.Expr
	switch e := e.(type) {
	case *syntax.ParenExpr:
		e.X = r.target(e.X)
	case *syntax.TupleExpr:
		parts = e.List
	case *syntax.ListExpr:
		parts = e.List
	case *syntax.DotExpr:
		e.X = r.expr(e.X)
	case *syntax.IndexExpr:
		return r.expr(e)
	}
	for i := range parts {
		parts[i] = r.target(parts[i])
	}
	return e
}

func (r *rewriter) params(params []syntax.Expr) {
	for _, param := range params {
		switch p := param.(type) {
		case *syntax.BinaryExpr:
			p.Y = guarded(guardMade, p.OpPos, r.expr(p.Y))
		case *syntax.UnaryExpr:
			if p.Op == syntax.STARSTAR {
				r.refuse(p, "a function cannot take ** parameters", "name the parameters")
			}
		}
	}
}

func (r *rewriter) each(list []syntax.Expr) {
	for i := range list {
		list[i] = r.expr(list[i])
	}
}

func (r *rewriter) expr(e syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.Literal:
		const longest = maxIntBits + 2 // in binary, with its prefix
		if e.Token == syntax.INT && len(e.Raw) > longest {
			r.refuse(e, errHugeInt.Cause, errHugeInt.Fix)
		}
	case *syntax.BinaryExpr:
		e.X, e.Y = r.expr(e.X), r.expr(e.Y)
		if e.Op != syntax.AND && e.Op != syntax.OR {
			return guarded(guardPrefix+e.Op.String(), e.OpPos, e.X, e.Y)
		}
	case *syntax.UnaryExpr:
		e.X = r.expr(e.X)
	case *syntax.ParenExpr:
		e.X = r.expr(e.X)
	case *syntax.CondExpr:
		e.Cond, e.True, e.False = r.expr(e.Cond), r.expr(e.True), r.expr(e.False)
	case *syntax.CallExpr:
		r.call(e)
	case *syntax.DotExpr:
		e.X = r.expr(e.X)
		return guarded(guardMethod, e.Dot, e)
	case *syntax.IndexExpr:
		e.X, e.Y = guarded(guardIndexed, e.Lbrack, r.expr(e.X)), guarded(guardVisit, e.Lbrack, r.expr(e.Y))
	case *syntax.SliceExpr:
		e.X, e.Lo, e.Hi, e.Step = r.expr(e.X), r.expr(e.Lo), r.expr(e.Hi), r.expr(e.Step)
		return guarded(guardMade, e.Lbrack, e)
	case *syntax.ListExpr:
		r.each(e.List)
		return guarded(guardMade, e.Lbrack, e)
	case *syntax.TupleExpr:
		at := syntax.Start(e)
		r.each(e.List)
		return guarded(guardMade, at, e)
	case *syntax.DictExpr:
		r.each(e.List)
		return guarded(guardMade, e.Lbrace, e)
	case *syntax.DictEntry:
		e.Key, e.Value = guarded(guardKey, e.Colon, r.expr(e.Key)), r.expr(e.Value)
	case *syntax.LambdaExpr:
		r.params(e.Params)
		e.Body = r.expr(e.Body)
		return guarded(guardMade, e.Lambda, e)
	case *syntax.Comprehension:
		r.comprehension(e)
		return guarded(guardMade, e.Lbrack, e)
	}
	return e
}

func (r *rewriter) call(e *syntax.CallExpr) {
	e.Fn = r.expr(e.Fn)
	for i, arg := range e.Args {
		if named, ok := arg.(*syntax.BinaryExpr); ok && named.Op == syntax.EQ {
			named.Y = r.expr(named.Y)
		} else if spread, ok := arg.(*syntax.UnaryExpr); ok && (spread.Op == syntax.STAR || spread.Op == syntax.STARSTAR) {
			spread.X = guarded(guardSpread, spread.OpPos, r.expr(spread.X))
		} else {
			e.Args[i] = r.expr(arg)
		}
	}
}

func (r *rewriter) comprehension(e *syntax.Comprehension) {
	if e.Body = r.expr(e.Body); !e.Curly {
		e.Body = guarded(guardMade, e.Lbrack, e.Body)
	}
	for _, clause := range e.Clauses {
		switch c := clause.(type) {
		case *syntax.ForClause:
			c.Vars, c.X = r.target(c.Vars), r.expr(c.X)
		case *syntax.IfClause:
			c.Cond = r.expr(c.Cond)
		}
	}
}
