package run

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run/scheduler"
)

const (
	// No listing lasts long enough to change more unused variables than this.
	mostUnusedListed = 64
	// With more unused variables than this, the count takes longer to print than a time limit allows.
	mostUnusedCounted = 1 << 22
	// batchValues is about how many values of variables are passed on at a time.
	batchValues = 1 << 14
)

var errEnoughModels = errors.New("enough models")

// enumeration gathers all models of the input, as far as they differ in the projected variables.
type enumeration struct {
	*call
	// formula is the input with the assumptions.
	formula *cnf.Formula
	base    *engine.Base
	// frozen has the projected variables that the formula uses. The others
	// number unusedCount, never reach the base, and unused has the first of them.
	frozen, unused []cnf.Var
	unusedCount    uint
	batch          []cnf.Model
}

// enumerate lists or counts the models.
func (c *call) enumerate(f *cnf.Formula) (Answer, error) {
	return (&enumeration{call: c, formula: literals.AsUnits(f, c.Assumed)}).answer()
}

func (c *enumeration) answer() (Answer, error) {
	if c.divideVariables(); c.Wanted == engine.ModelCount && c.MaxModels == 0 && c.unusedCount > mostUnusedCounted {
		return Answer{}, fmt.Errorf("%d variables stand in no clause, so a count would have over a million digits; leave them out with -project", c.unusedCount)
	}
	var err error
	if c.base, err = c.baseOf(c.formula, c.frozen, nil); err != nil {
		return Answer{}, err
	}
	answer := Answer{Status: Unsatisfiable, Count: &c.progress.count}
	switch err := c.search(); {
	case errors.Is(err, errEnoughModels):
		answer.Reason = fmt.Sprintf("-max-models %d is reached", c.MaxModels)
	case err != nil:
		return Answer{}, err
	}
	if c.progress.count.Sign() > 0 {
		answer.Status = Satisfiable
	}
	return answer, nil
}

func (c *enumeration) divideVariables() {
	used := cnf.NewModel(c.formula.Vars)
	for _, l := range c.formula.Lits {
		used.Set(l.Var().Pos())
	}
	place := func(v cnf.Var) {
		if used.Holds(v.Pos()) {
			c.frozen = append(c.frozen, v)
		} else if c.unusedCount++; len(c.unused) < mostUnusedListed {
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

func (c *enumeration) search() error {
	frozen := inBase(c.base).variables(c.frozen)
	switch {
	case isRefuted(c.base):
		return nil
	case len(c.base.Formula.Lits) == 0:
		all := new(big.Int).Lsh(big.NewInt(1), uint(len(frozen)))
		return c.take(&engine.Enumerated{Count: all, Found: []engine.Implicant{{Free: frozen}}})
	}
	if c.progress.count.Sign() > 0 {
		if err := c.passOn(); err != nil {
			return err
		}
	}
	setup := c.setup()
	setup.Frozen = frozen
	if err := c.begin(c.base, setup, scheduler.Goal{Wanted: c.Wanted}); err != nil {
		return err
	}
	return c.await(func() error {
		for _, reply := range c.Master.TakeReplies() {
			if err := c.take(reply.Enumerated); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *enumeration) take(h *engine.Enumerated) error {
	if h.Count.Sign() == 0 {
		return nil
	}
	for _, found := range h.Found {
		var err error
		if c.Wanted == engine.AllModels {
			err = c.list(found)
		} else {
			err = verify(c.base.Extend(found.Model), c.formula, nil)
		}
		if err != nil {
			return err
		}
	}
	if c.Wanted == engine.ModelCount {
		c.progress.count.Add(&c.progress.count, new(big.Int).Lsh(h.Count, c.unusedCount))
	}
	return c.passOn()
}

// list passes on the models that an implicant stands for, however many they are, a batch at a time.
func (c *enumeration) list(found engine.Implicant) error {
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

func (c *enumeration) add(model cnf.Model) error {
	if err := verify(model, c.formula, nil); err != nil {
		return err
	}
	c.batch = append(c.batch, model)
	if len(c.batch)*(c.formula.Vars+1) >= batchValues || c.progress.count.Int64()+int64(len(c.batch)) == c.MaxModels {
		return c.passOn()
	}
	return nil
}

// passOn tells of the batch and the total. Its error is errEnoughModels at the limit.
func (c *enumeration) passOn() error {
	c.progress.count.Add(&c.progress.count, big.NewInt(int64(len(c.batch))))
	limit := big.NewInt(c.MaxModels)
	enough := limit.Sign() > 0 && c.progress.count.Cmp(limit) >= 0
	if enough {
		c.progress.count.Set(limit)
	}
	err := c.tell(News{Kind: Counted, Models: c.batch, Answer: Answer{Count: &c.progress.count}})
	switch c.batch = nil; {
	case err != nil:
		return err
	case enough:
		return errEnoughModels
	}
	return c.ctx.Err()
}
