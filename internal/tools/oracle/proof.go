package oracle

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Checker checks binary DRAT forwards, every step of it. It is stricter than
// the format: deletions are all carried out, and must name a clause that is there.
type Checker struct {
	// SR makes a step whose first literal recurs a clause with a witness.
	SR bool
	// KeepsReasons ignores the deletion of each clause that could be the reason of a unit. The usual checkers ignore some of those.
	KeepsReasons bool

	clauses [][]cnf.Lit
	steps   int
	refuted bool
}

// NewChecker starts from the clauses of f.
func NewChecker(f *cnf.Formula) *Checker {
	c := &Checker{}
	for clause := range f.Clauses() {
		c.clauses = append(c.clauses, asSet(clause))
	}
	return c
}

// Add takes another clause of the formula.
func (c *Checker) Add(clause []cnf.Lit) { c.clauses = append(c.clauses, asSet(clause)) }

// Refutes checks a whole proof, which must derive the empty clause.
func Refutes(f *cnf.Formula, proof []byte) error { return NewChecker(f).Refutes(proof) }

// Refutes checks the remaining steps, which must derive the empty clause.
func (c *Checker) Refutes(proof []byte) error {
	if err := c.Check(proof); err != nil {
		return err
	}
	if !c.refuted {
		return errors.New("the proof lacks the empty clause")
	}
	return nil
}

// Check takes further whole steps. It ignores those after the empty clause.
func (c *Checker) Check(proof []byte) error {
	for len(proof) > 0 && !c.refuted {
		c.steps++
		kind := proof[0]
		proof = proof[1:]
		var clause []cnf.Lit
		for {
			l, size := binary.Uvarint(proof)
			if size <= 0 {
				return fmt.Errorf("step %d is cut short", c.steps)
			}
			proof = proof[size:]
			if l == 0 {
				break
			}
			clause = append(clause, cnf.Lit(l))
		}
		if err := c.apply(kind, clause); err != nil {
			return fmt.Errorf("step %d, %c %v: %w", c.steps, kind, clause, err)
		}
	}
	return nil
}

// Clauses returns the clauses that stand after the steps so far.
func (c *Checker) Clauses() [][]cnf.Lit { return c.clauses }

func (c *Checker) apply(kind byte, clause []cnf.Lit) error {
	if c.SR && kind == 'a' && len(clause) > 0 && slices.Contains(clause[1:], clause[0]) {
		return c.addWitnessed(clause)
	}
	set := asSet(clause)
	switch kind {
	case 'a':
		if c.SR && hasOpposites(clause) {
			return errors.New("a tautology, which dsr-trim refuses")
		}
		if !c.Propagates(clause) && !c.isRAT(clause) {
			return errors.New("neither RUP nor RAT")
		}
		c.clauses = append(c.clauses, set)
		c.refuted = len(clause) == 0
	case 'd':
		at := slices.IndexFunc(c.clauses, func(other []cnf.Lit) bool { return slices.Equal(other, set) })
		if at < 0 {
			return errors.New("no such clause")
		}
		if !c.KeepsReasons || !c.mayBeReason(set) {
			c.clauses = slices.Delete(c.clauses, at, at+1)
		}
	default:
		return errors.New("unknown kind of step")
	}
	return nil
}

// mayBeReason reports whether unit propagation makes all literals of clause false but one.
func (c *Checker) mayBeReason(clause []cnf.Lit) bool {
	values := assignment{}
	if !values.propagate(c.clauses) {
		return true
	}
	return len(slices.DeleteFunc(slices.Clone(clause), func(l cnf.Lit) bool { return values.holds(l.Not()) })) == 1
}

// Propagates reports whether clause follows by reverse unit propagation.
func (c *Checker) Propagates(clause []cnf.Lit) bool {
	values := assignment{}
	for _, l := range clause {
		if !values.assume(l.Not()) {
			return true
		}
	}
	return !values.propagate(c.clauses)
}

func (c *Checker) isRAT(clause []cnf.Lit) bool {
	if len(clause) == 0 {
		return false
	}
	for _, other := range c.clauses {
		if at := slices.Index(other, clause[0].Not()); at >= 0 && !slices.Contains(other, clause[0]) && !c.Propagates(slices.Concat(clause, other[:at], other[at+1:])) {
			return false
		}
	}
	return true
}

// addWitnessed takes a clause, the literals that its witness makes true, and pairs
// of a literal and its image. The first literal opens each of the three.
func (c *Checker) addWitnessed(step []cnf.Lit) error {
	second := 1 + slices.Index(step[1:], step[0])
	third := second + 1 + slices.Index(step[second+1:], step[0])
	if third == second || (len(step)-third)%2 == 0 {
		return errors.New("a malformed witness")
	}
	clause, made := step[:second], step[second:third]
	images := map[cnf.Lit]cnf.Lit{}
	for pair := range slices.Chunk(step[third+1:], 2) {
		images[pair[0]], images[pair[0].Not()] = pair[1], pair[1].Not()
	}
	for _, other := range c.clauses {
		image, holds := slices.Clone(clause), false
		for _, l := range other {
			holds = holds || slices.Contains(made, l)
			if !slices.Contains(made, l.Not()) {
				image = append(image, cmp.Or(images[l], l))
			}
		}
		if !holds && !c.Propagates(image) {
			return fmt.Errorf("the image of %v does not follow", other)
		}
	}
	c.clauses = append(c.clauses, asSet(clause))
	return nil
}

func asSet(clause []cnf.Lit) []cnf.Lit {
	return slices.Compact(slices.Sorted(slices.Values(clause)))
}
