package command

import (
	"bytes"
	"context"
	"fmt"
	"math/big"
	"runtime/debug"
	"strconv"
	"sync"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// modelOutput prints models while the search goes on. Whenever the run is ended,
// the count that it gives is that of the models printed.
type modelOutput struct {
	vars  int
	shown []cnf.Var
	text  bytes.Buffer
	// writing is held in place of the invocation's mutex, so that a reader who stalls cannot keep the run from ending.
	writing sync.Mutex
	// The invocation's mutex guards these.
	count  big.Int
	closed bool
}

func (v *invocation) printModels(models []cnf.Model, total *big.Int) error {
	o := v.models
	if o == nil {
		return context.Canceled
	}
	if o.text.Cap() == 0 && len(models) > 0 {
		// A search lets garbage pile up to spare the cores, but a listing makes it without end.
		debug.SetGCPercent(50)
	}
	o.text.Reset()
	for _, model := range models {
		o.format(model)
	}
	o.writing.Lock()
	defer o.writing.Unlock()
	counted := false
	v.locked(func() {
		counted = !o.closed
		if counted {
			o.count.Set(total)
		}
	})
	if !counted {
		return context.Canceled
	}
	if _, err := o.text.WriteTo(v.Stdout); err != nil {
		return fmt.Errorf("printing the models: %w", err)
	}
	return nil
}

func (o *modelOutput) format(model cnf.Model) {
	if o.shown == nil {
		_ = cnf.WriteModel(&o.text, model, o.vars) // A buffer takes everything.
		return
	}
	const lastStart = 79 - len(" -268435455 0")
	text, lineStart := append(o.text.AvailableBuffer(), 'v'), 0
	for _, v := range o.shown {
		if len(text)-lineStart > lastStart {
			text, lineStart = append(text, "\nv"...), len(text)+1
		}
		text = append(text, ' ')
		if model.Holds(v.Neg()) {
			text = append(text, '-')
		}
		text = strconv.AppendUint(text, uint64(v), 10)
	}
	o.text.Write(append(text, " 0\n"...))
}

// withModelsSoFar lets no more models be printed, and gives a run that was cut short its partial count.
func (v *invocation) withModelsSoFar(r result) result {
	if v.wanted() == engine.OneModel || r.Count != nil {
		return r
	}
	r.Count = new(big.Int)
	v.locked(func() {
		if o := v.models; o != nil {
			o.closed = true
			r.Count.Set(&o.count)
		}
	})
	if r.Count.Sign() > 0 {
		r.Status = run.Satisfiable
	}
	return r
}

// awaitModels returns when the models that are counted have been written.
func (v *invocation) awaitModels() (release func()) {
	if v.models == nil {
		return func() {}
	}
	v.models.writing.Lock()
	return v.models.writing.Unlock
}
