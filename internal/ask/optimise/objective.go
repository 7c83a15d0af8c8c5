package optimise

import (
	"fmt"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
)

// objective is the cost as lower plus the weights of the terms that are paid. Each Step moves weight from terms to lower,
// and keeps that sum for every model that is better than the best (OLL: Morgado, Dodaro and Marques-Silva, 2014).
type objective struct {
	encoder
	lower uint64
	// Checkpoints name terms by their places: the soft clauses come first, then the terms that steps have made.
	terms []term
}

// term is paid if its number is at least count. Each higher count costs the further weight.
type term struct {
	number          *number
	count           int
	weight, further uint64
	// hardened says that a clause keeps it unpaid.
	hardened bool
}

func (t *term) paid() cnf.Lit { return t.number.atLeast(t.count) }

// Step says that each better model pays one of the terms, or with AllButOne, that it pays all but one at least.
type Step struct {
	Terms     []int `json:"terms"`
	AllButOne bool  `json:"all_but_one,omitempty"`
}

// newObjective has a term for each soft clause. That of a repeated clause is left without weight.
func newObjective(f *cnf.Formula, soft []cnf.Soft) *objective {
	o := &objective{encoder: encoder{f, math.MaxInt, math.MaxInt}, terms: make([]term, len(soft))}
	first := map[string]int{}
	for i, s := range soft {
		clause := slices.Compact(slices.Sorted(slices.Values(s.Lits)))
		key := literals.Key(clause)
		switch earlier, repeats := first[key]; {
		case len(clause) == 0:
			o.lower += s.Weight
		case s.Weight == 0 || literals.HasOpposites(clause):
		case repeats:
			o.terms[earlier].weight += s.Weight
		case len(clause) == 1:
			first[key], o.terms[i] = i, term{number: single(clause[0].Not()), count: 1, weight: s.Weight}
		default:
			paid := o.NewLit()
			first[key], o.terms[i] = i, term{number: single(paid), count: 1, weight: s.Weight}
			f.Add(append(clause, paid)...)
		}
	}
	for key, i := range first {
		if t := &o.terms[i]; key == literals.Key([]cnf.Lit{t.paid().Not()}) {
			if opposite, found := first[literals.Key([]cnf.Lit{t.paid()})]; found {
				least := min(t.weight, o.terms[opposite].weight)
				o.lower, t.weight, o.terms[opposite].weight = o.lower+least, t.weight-least, o.terms[opposite].weight-least
			}
		}
	}
	return o
}

// apply makes a term for what is paid beyond the step, unless that has only one.
func (o *objective) apply(step Step) {
	least := uint64(math.MaxUint64)
	for _, i := range step.Terms {
		least = min(least, o.terms[i].weight)
	}
	var parts []*number
	var paid []cnf.Lit
	for _, i := range step.Terms {
		t := &o.terms[i]
		parts, paid = append(parts, single(t.paid())), append(paid, t.paid())
		t.weight -= least
		if t.weight == 0 && t.count < t.number.size {
			t.count, t.weight = t.count+1, t.further
		}
	}
	if step.AllButOne {
		all := o.NewLit()
		o.Add(append(literals.Negated(paid), all)...)
		o.lower, o.terms = o.lower+least*uint64(len(parts)-1), append(o.terms, term{number: single(all), count: 1, weight: least})
		return
	}
	o.Add(paid...)
	o.lower += least
	if len(parts) > 1 {
		o.terms = append(o.terms, term{number: o.total(parts), count: 2, weight: least, further: least})
	}
}

// harden keeps the terms unpaid that no model below a cost can pay.
func (o *objective) harden(cost uint64) {
	for i := range o.terms {
		if t := &o.terms[i]; !t.hardened && t.weight > 0 && t.weight >= cost-min(cost, o.lower) {
			t.hardened = true
			o.Add(t.paid().Not())
		}
	}
}

// replay applies the steps of a checkpoint.
func (o *objective) replay(steps []Step) error {
	for number, step := range steps {
		if len(step.Terms) == 0 || slices.ContainsFunc(step.Terms, func(i int) bool { return i < 0 || i >= len(o.terms) || o.terms[i].weight == 0 }) {
			return fmt.Errorf("step %d of the checkpoint does not fit the problem", number+1)
		}
		o.apply(step)
	}
	return nil
}

// parts returns the terms that can be paid within a bound, as a linear sum.
func (o *objective) parts(bound uint64) (parts []weighted) {
	for i := range o.terms {
		t := &o.terms[i]
		if t.weight == 0 || t.weight > bound {
			continue
		}
		first := t.count
		if t.weight != t.further {
			parts, first = append(parts, weighted{single(t.paid()), t.weight}), first+1
		}
		if rest := t.number.every(first, 1); rest.size > 0 {
			rest.size = int(min(uint64(rest.size-1), bound/t.further) + 1)
			parts = append(parts, weighted{rest, t.further})
		}
	}
	return parts
}
