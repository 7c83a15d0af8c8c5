package run

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

const (
	// No listing lasts long enough to change more unused variables than this.
	mostUnusedListed = 64
	// With more unused variables than this, the count takes longer to print than a time limit allows.
	mostUnusedCounted = 1 << 22
	// batchValues is about how many values of variables are passed on at a time.
	batchValues = 1 << 14
)

// allModels gathers all models of the input, as far as they differ in the projected variables.
type allModels struct {
	*call
	base *engine.Base
	// frozen has the projected variables that the formula uses. The others
	// number unusedCount, never reach the base, and unused has the first of them.
	frozen, unused []cnf.Var
	unusedCount    uint
	batch          []cnf.Model
	count          big.Int
}

func newAllModels(c *call) *allModels {
	c.formula = literals.AsUnits(c.formula, c.Assumed)
	e := &allModels{call: c}
	if c.Counted != nil {
		e.count.Set(c.Counted)
	}
	return e
}

func (c *allModels) simplify() (_ *engine.Base, _ []protocol.Clause, err error) {
	c.divideVariables()
	if c.Wanted == engine.ModelCount && c.MaxModels == 0 && c.unusedCount > mostUnusedCounted {
		return nil, nil, fmt.Errorf("%d variables stand in no clause, so a count would have over a million digits; leave them out with -project", c.unusedCount)
	}
	c.base, err = c.baseOf(c.formula, c.frozen, nil)
	return c.base, nil, err
}

func (c *allModels) plan(base *engine.Base, setup *protocol.Setup, goal *scheduler.Goal) (searches bool, err error) {
	setup.Frozen, goal.Wanted = inBase(base).variables(c.frozen), c.Wanted
	if len(base.Formula.Lits) == 0 {
		all := new(big.Int).Lsh(big.NewInt(1), uint(len(setup.Frozen)))
		return false, c.takeModels(&engine.ModelProgress{Count: all, Found: []engine.Implicant{{Free: setup.Frozen}}})
	}
	if c.canEnumerate(base) {
		setup.Frozen = base.Circuit.Inputs
	} else {
		setup.EnumerateAfter = 0
	}
	if c.count.Sign() > 0 {
		err = c.passOn()
	}
	return true, err
}

// canEnumerate reports whether the base is a narrow circuit, and what an earlier run has left is cubes of its inputs.
func (c *allModels) canEnumerate(base *engine.Base) bool {
	inputs := base.Circuit.Inputs
	if base.Circuit.Cost == 0 || c.Wanted == engine.AllModels && len(inputs) > engine.MaxEnumerated {
		return false
	}
	return c.earlier == nil || !slices.ContainsFunc(c.earlier.Search.Parts, func(p engine.Part) bool {
		return slices.ContainsFunc(p.Cube, func(l cnf.Lit) bool { return !slices.Contains(inputs, l.Var()) })
	})
}

func (c *allModels) take(*search) error {
	for _, reply := range c.Master.TakeReplies() {
		if err := c.takeModels(reply.Progress); err != nil {
			return err
		}
	}
	return nil
}

func (c *allModels) conclude(*search) (Answer, error) {
	answer := Answer{Status: Unsatisfiable, Count: &c.count}
	if c.count.Sign() > 0 {
		answer.Status = Satisfiable
	}
	if c.hasEnough() {
		answer.Reason = fmt.Sprintf("-max-models %d is reached", c.MaxModels)
	}
	return answer, nil
}

func (c *allModels) hasEnough() bool {
	return c.MaxModels > 0 && c.count.Cmp(big.NewInt(c.MaxModels)) >= 0
}

func (c *allModels) divideVariables() {
	used := cnf.NewModel(c.formula.Vars)
	for _, l := range c.formula.Lits {
		used.Set(l.Var().Pos())
	}
	place := func(v cnf.Var) {
		if used.Holds(v.Pos()) {
			c.frozen = append(c.frozen, v)
			return
		}
		c.unusedCount++
		if len(c.unused) < mostUnusedListed {
			c.unused = append(c.unused, v)
		}
	}
	for _, v := range c.Projection {
		place(v)
	}
	for v := 1; v <= c.formula.Vars && c.Projection == nil; v++ {
		place(cnf.Var(v))
	}
}

func (c *allModels) takeModels(h *engine.ModelProgress) error {
	if h.Count.Sign() == 0 {
		return nil
	}
	for _, found := range h.Found {
		var err error
		if c.Wanted == engine.AllModels {
			err = c.list(found)
		} else {
			err = Verify(c.base.Extend(found.Model), c.formula, nil)
		}
		if err != nil {
			return err
		}
	}
	if c.Wanted == engine.ModelCount {
		c.count.Add(&c.count, new(big.Int).Lsh(h.Count, c.unusedCount))
	}
	return c.passOn()
}

// list passes on the models that an implicant stands for, however many they are, a batch at a time.
func (c *allModels) list(found engine.Implicant) error {
	inner := cnf.NewModel(c.base.Formula.Vars)
	copy(inner, found.Model)
	for _, v := range found.Free {
		inner.Set(v.Neg())
	}
	for more := true; more; more = countUp(inner, found.Free) {
		model := c.base.Extend(inner)
		for _, v := range c.unused {
			model.Set(v.Neg())
		}
		for more := true; more; more = countUp(model, c.unused) {
			if err := c.add(slices.Clone(model)); err != nil {
				return err
			}
		}
	}
	return nil
}

// countUp takes the variables as the digits of a binary number and adds one. It reports false if that leads back to zero.
func countUp(model cnf.Model, digits []cnf.Var) bool {
	for _, v := range digits {
		if model.Holds(v.Neg()) {
			model.Set(v.Pos())
			return true
		}
		model.Set(v.Neg())
	}
	return false
}

func (c *allModels) add(model cnf.Model) error {
	if err := Verify(model, c.formula, nil); err != nil {
		return err
	}
	c.batch = append(c.batch, model)
	if len(c.batch)*(c.formula.Vars+1) >= batchValues || c.count.Int64()+int64(len(c.batch)) == c.MaxModels {
		return c.passOn()
	}
	return nil
}

// passOn tells of the batch and the total. Its error is errEnough at the limit.
func (c *allModels) passOn() error {
	c.count.Add(&c.count, big.NewInt(int64(len(c.batch))))
	enough := c.hasEnough()
	if enough {
		c.count.SetInt64(c.MaxModels)
	}
	err := c.tell(News{Kind: Counted, Models: c.batch, Answer: Answer{Count: &c.count}})
	c.batch = nil
	switch {
	case err != nil:
		return err
	case enough:
		return errEnough
	}
	return c.ctx.Err()
}
