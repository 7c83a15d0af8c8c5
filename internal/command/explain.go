package command

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask/explain"
	"github.com/lasolve/lasolve/internal/ask/optimise"
	"github.com/lasolve/lasolve/internal/run"
)

// rule is what a core keeps or drops: a clause, a constraint, or a group of GCNF.
type rule struct {
	kind string
	// number counts a file's clauses and constraints from 1, soft ones too. A group has its own.
	number, line int
	lits         []cnf.Lit
}

// rulesOf returns the hard rules of an input, by the groups of its problem.
func rulesOf(input *cnf.Input) (explain.Problem, []rule) {
	p, rules := explain.Problem{Formula: &cnf.Formula{Vars: input.Written().Vars}}, []rule{{}}
	take := func(group int, add func()) {
		before := len(p.Lits)
		add()
		for range (&cnf.Formula{Lits: p.Lits[before:]}).Clauses() {
			p.Groups = append(p.Groups, group)
		}
	}
	groupOf := map[int]int{0: 0}
	for clause := range input.Written().Clauses() {
		at, group := len(p.Groups), len(rules)
		if input.Groups == nil {
			rules = append(rules, rule{"clause", 0, input.Lines[at], clause})
		} else if earlier, found := groupOf[input.Groups[at]]; found {
			group = earlier
		} else {
			groupOf[input.Groups[at]], rules = group, append(rules, rule{"group", input.Groups[at], input.Lines[at], nil})
		}
		take(group, func() { p.Add(clause...) })
	}
	for _, c := range input.Constraints {
		rules = append(rules, rule{kind: "constraint", line: c.Line})
		take(len(rules)-1, func() { p.Encode(c) })
	}
	var soft []cnf.Soft
	if w := input.Weighted; w != nil && w.OPB == nil {
		soft = w.Soft
	} else if w != nil {
		for _, q := range w.OPB.Inequalities {
			if rules[len(rules)-1].number != q.Number {
				rules = append(rules, rule{"constraint", q.Number, q.Line, nil})
			}
			take(len(rules)-1, func() { optimise.Encode(p.Formula, q) })
		}
	}
	number(rules[1:], soft)
	return p, rules
}

// number gives the rules that lack one their place in the file.
func number(rules []rule, soft []cnf.Soft) {
	var inOrder []*rule
	for i := range rules {
		inOrder = append(inOrder, &rules[i])
	}
	slices.SortStableFunc(inOrder, func(a, b *rule) int { return cmp.Compare(a.line, b.line) })
	softBefore := 0
	for i, r := range inOrder {
		for softBefore < len(soft) && soft[softBefore].Line < r.line {
			softBefore++
		}
		r.number = cmp.Or(r.number, i+1+softBefore)
	}
}

// explanation is what is known so far. The invocation's mutex guards it.
type explanation struct {
	// core is nil until there is one.
	core     []int
	model    cnf.Model
	backbone []cnf.Lit
}

func (v *search) explain(ctx context.Context, input *cnf.Input) result {
	if input.Pins != nil {
		return result{err: errors.New("explain names clauses by their lines, and AIGER has none; give it CNF, GCNF, WCNF or OPB")}
	}
	problem, rules := rulesOf(input)
	series, err := v.beginSeries(input, func() {})
	if err != nil {
		return result{err: err}
	}
	defer v.endSearch()
	var known explanation
	v.locked(func() {
		v.conclude = func(r result) result {
			var last explanation
			v.locked(func() { last = known })
			return v.explained(r, last, rules, input.Written().Vars)
		}
	})
	client, said := explain.New(problem, series, v.Options), math.MaxInt
	model, err := client.Core(ctx, func(core []int) {
		v.locked(func() { known.core = core })
		if len(core) < said-said/10 {
			said = len(core)
			v.comment("a core of %d among %d", said, len(rules)-1)
		}
	})
	if err == nil && model != nil {
		err = input.CheckConstraints(model)
	}
	if err == nil && model != nil {
		if v.locked(func() { known.model = model }); v.Backbone {
			err = client.Backbone(ctx, model, input.Written().Vars, func(lits []cnf.Lit) { v.locked(func() { known.backbone = append(known.backbone, lits...) }) })
		}
	}
	return result{Answer: run.Answer{Status: run.Unknown}, err: err}
}

func (v *search) explained(r result, known explanation, rules []rule, vars int) result {
	switch {
	case known.core != nil:
		if r.Status, r.print = run.Unsatisfiable, func(out *bufio.Writer) { printCore(out, known.core, rules, r.Reason) }; v.Check {
			v.say("the core is VERIFIED: each refutation behind it was checked")
		}
	case known.model != nil && v.Backbone:
		r.Status, r.print = run.Satisfiable, func(out *bufio.Writer) { printBackbone(out, known.backbone, r.Reason) }
	case known.model != nil:
		v.comment("the formula has a model, so no clauses conflict; -backbone lists what holds in every model")
		r.Answer, r.vars = run.Answer{Status: run.Satisfiable, Model: known.model}, vars
	}
	return r
}

func printCore(out *bufio.Writer, groups []int, rules []rule, reason string) {
	var core []rule
	for _, group := range groups {
		core = append(core, rules[group])
	}
	slices.SortFunc(core, func(a, b rule) int { return cmp.Compare(a.number, b.number) })
	numbers := []byte("v")
	for _, r := range core {
		if fmt.Fprintf(out, "c %s %d, line %d", r.kind, r.number, r.line); r.kind == "clause" {
			fmt.Fprint(out, ": ", strings.Trim(fmt.Sprint(append(r.lits, 0)), "[]"))
		}
		fmt.Fprintln(out)
		numbers = fmt.Append(append(numbers, ' '), r.number)
	}
	switch {
	case reason != "":
		fmt.Fprintf(out, "c this core of %d may not be minimal: %s\n", len(core), reason)
	case len(core) == 0:
		fmt.Fprintln(out, "c the clauses of group 0 have no model by themselves")
	default:
		fmt.Fprintf(out, "c this core of %d is minimal: without any one, the others have a model\n", len(core))
	}
	fmt.Fprintf(out, "s UNSATISFIABLE\n%s 0\n", numbers)
}

func printBackbone(out *bufio.Writer, backbone []cnf.Lit, reason string) {
	for _, l := range backbone {
		fmt.Fprintln(out, "b", l)
	}
	if reason != "" {
		fmt.Fprintln(out, "c the backbone may have more literals:", reason)
	} else {
		fmt.Fprintln(out, "b 0")
	}
	fmt.Fprintln(out, "s SATISFIABLE")
}
