package main

// #include <stdint.h>
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/lasolve/lasolve"
	"github.com/lasolve/lasolve/bindings/internal/host"
	"github.com/lasolve/lasolve/bindings/internal/stream"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
)

// question is long work on a goroutine of its own, since Python must come back to see Ctrl-C.
type question struct {
	answered chan C.int64_t
	cancel   context.CancelFunc
}

// patience is how long Python is kept from its signals.
const patience = 20 * time.Millisecond

// A search takes up to about this much memory for each literal that it loads.
const bytesPerLoadedLiteral = 100

// lasolve_begin asks a question. If it returns running, lasolve_wait must follow until the question has ended, or lasolve_stop.
//
//export lasolve_begin
func lasolve_begin(handle C.uintptr_t, at *C.int32_t, size, maxConflicts C.int64_t) C.int64_t {
	s, assumed, left := of(handle), of(handle).inward(at, size), int64(maxConflicts)
	if err := s.needsLibrary("conf_budget"); err != nil && left > 0 {
		return s.result(0, err)
	}
	if err := s.handOver(); err != nil {
		return s.result(0, err)
	}
	// Handing a question to another thread takes longer than answering an easy one. But the clock must not steer a run that is to repeat.
	if s.library != nil && !s.options.Deterministic {
		const easyConflicts = 100
		before := s.conflicts()
		answer, err := s.solve(brief{context.Background(), time.Now()}, assumed, min(cmp.Or(left, easyConflicts), easyConflicts))
		if answer != unknown {
			return s.result(answer, err)
		}
		if left > 0 {
			left -= s.conflicts() - before
			if left <= 0 {
				return unknown
			}
		}
	}
	return s.start(func(ctx context.Context) (int, error) { return s.solve(ctx, assumed, left) })
}

func (s *solver) handOver() error {
	fresh := &cnf.Formula{Lits: s.clauses.Lits[s.handed:]}
	if len(fresh.Lits) > 0 && !host.HasRoom(int64(bytesPerLoadedLiteral*len(fresh.Lits))) {
		return errNoMemory
	}
	err := s.AddFormula(fresh)
	if err == nil {
		s.handed = len(s.clauses.Lits)
	}
	return err
}

func (s *solver) conflicts() int64 {
	stats, _ := s.library.Stats() // Solve names any failure.
	return stats.Conflicts + stats.LookaheadNodes
}

func (s *solver) solve(ctx context.Context, assumed []int, maxConflicts int64) (answer int, err error) {
	if s.library != nil {
		_ = s.library.SetMaxConflicts(maxConflicts) // Solve names any failure.
	}
	switch found, err := s.Solve(ctx, assumed...); {
	case errors.Is(err, context.Canceled) || errors.Is(err, lasolve.ErrLimit) || errors.Is(err, stream.ErrUnknown):
		return unknown, nil
	case found:
		return satisfiable, nil
	default:
		return unsatisfiable, err
	}
}

// brief is a context that ends after patience, without the cost of a timer.
type brief struct {
	context.Context
	began time.Time
}

func (b brief) Err() error {
	if time.Since(b.began) > patience {
		return context.Canceled
	}
	return nil
}

// lasolve_begin_proof is lasolve_begin for the proof that the clauses and the given units have no model. It leaves the text to be fetched.
//
//export lasolve_begin_proof
func lasolve_begin_proof(handle C.uintptr_t, at *C.int32_t, size C.int64_t) C.int64_t {
	s := of(handle)
	if s.constrained {
		return s.result(0, fmt.Errorf("get_proof: %w after add_atmost or add_xor_clause, since DRUP speaks of clauses alone", errors.ErrUnsupported))
	}
	var units cnf.Formula
	host.AppendClauses(&units, slice(at, size))
	f := literals.AsUnits(&s.clauses, units.Lits)
	if !host.HasRoom(int64(bytesPerLoadedLiteral * len(f.Lits))) {
		return s.result(0, errNoMemory)
	}
	return s.start(func(ctx context.Context) (answer int, err error) {
		s.text, err = prove(ctx, f, cmp.Or(s.options.Incarnations, runtime.GOMAXPROCS(0)))
		return unsatisfiable, err
	})
}

func (s *solver) start(work func(context.Context) (int, error)) C.int64_t {
	ctx, cancel := context.WithCancel(context.Background())
	answered := make(chan C.int64_t, 1)
	s.question = question{answered, cancel}
	go func() {
		defer cancel()
		answered <- s.result(work(ctx))
	}()
	return running
}

//export lasolve_wait
func lasolve_wait(handle C.uintptr_t) C.int64_t {
	s := of(handle)
	select {
	case answer := <-s.answered:
		s.answered = nil
		return answer
	case <-time.After(patience):
	}
	// At any moment, another core may load the formula.
	if host.HasRoom(int64(bytesPerLoadedLiteral / 2 * s.handed)) {
		return running
	}
	lasolve_stop(handle)
	return s.result(0, errNoMemory)
}

// lasolve_stop ends the question, if there is one.
//
//export lasolve_stop
func lasolve_stop(handle C.uintptr_t) C.int64_t {
	if s := of(handle); s.answered != nil {
		s.cancel()
		<-s.answered
		s.answered = nil
	}
	return unknown
}
