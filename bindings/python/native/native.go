// Command native is built by `make wheel` as the C library behind the Python package.
// A function that fails returns a negative result, and lasolve_error then has the cause.
package main

// #include <stdint.h>
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"slices"
	"unsafe"

	"github.com/lasolve/lasolve"
	"github.com/lasolve/lasolve/bindings/internal/host"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/hidden"
)

func main() {}

// The results that are no counts. lasolve/_native.py has them too.
const (
	failure       = -1
	badLiteral    = -2
	noMemory      = -3
	unsupported   = -4
	unknown       = 0
	running       = 1
	satisfiable   = 10
	unsatisfiable = 20
)

var errNoMemory = errors.New("the process's limit on memory leaves no room for this")

// solver is used by one thread at a time, which the Python package sees to.
type solver struct {
	host.Solver
	// library is the same Solver, or nil if that is a process.
	library *lasolve.Solver
	options lasolve.Options
	// clauses has all so far. The Solver gets new ones only with the next question, so that the last answer can be read until then.
	clauses cnf.Formula
	// names leads from Python's variables to those of clauses.
	names       hidden.Names
	constrained bool
	// These count the literals of clauses that the Solver and the propagator have.
	handed, propagated int
	propagator         propagator
	err                error
	question
	optimum lasolve.Optimum
	// numbers and text are what the last call has left for Python to fetch.
	numbers []int
	text    []byte
}

func of(handle C.uintptr_t) *solver { return cgo.Handle(handle).Value().(*solver) }

func slice(numbers *C.int32_t, size C.int64_t) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(numbers)), size)
}

func (s *solver) result(value int, err error) C.int64_t {
	s.err = err
	switch {
	case errors.Is(err, errNoMemory):
		return noMemory
	case errors.Is(err, errors.ErrUnsupported):
		return unsupported
	case err != nil:
		return failure
	}
	return C.int64_t(value)
}

func (s *solver) needsLibrary(method string) error {
	if s.library == nil {
		return fmt.Errorf("%s: %w under LASOLVE_FLAGS, which has another process solve", method, errors.ErrUnsupported)
	}
	return nil
}

//export lasolve_new
func lasolve_new() C.uintptr_t { return C.uintptr_t(cgo.NewHandle(&solver{})) }

//export lasolve_open
func lasolve_open(handle C.uintptr_t, cores, deterministic C.int64_t) C.int64_t {
	s := of(handle)
	s.options = lasolve.Options{Incarnations: int(cores), Deterministic: deterministic != 0}
	opened, err := host.NewSolver(&s.options)
	if err == nil {
		s.Solver = opened
		s.library, _ = opened.(*lasolve.Solver)
	}
	return s.result(0, err)
}

//export lasolve_close
func lasolve_close(handle C.uintptr_t) {
	lasolve_stop(handle)
	if s := of(handle); s.Solver != nil {
		_ = s.Close() // No other call is under way, and a process has said what is wrong.
		*s = solver{}
	}
	cgo.Handle(handle).Delete()
	host.ReleaseMemory()
}

//export lasolve_error
func lasolve_error(handle C.uintptr_t, text *C.char, room C.int64_t) C.int64_t {
	return C.int64_t(copy(unsafe.Slice((*byte)(unsafe.Pointer(text)), room), of(handle).err.Error()))
}

// lasolve_add takes so many clauses, each closed by 0, or none. It returns their greatest variable.
//
//export lasolve_add
func lasolve_add(handle C.uintptr_t, at *C.int32_t, size, clauses C.int64_t) C.int64_t {
	s, numbers, lowest, highest := of(handle), slice(at, size), int32(0), int32(0)
	for _, n := range numbers {
		lowest, highest = min(lowest, n), max(highest, n)
		if n == 0 {
			clauses--
		}
	}
	if clauses != 0 || lowest < -cnf.MaxVars || highest > cnf.MaxVars {
		return badLiteral
	}
	if !s.names.Fits(len(numbers)) {
		return s.result(0, hidden.ErrFull)
	}
	if lits := s.clauses.Lits; len(numbers) > cap(lits)-len(lits) {
		const literalSize = 4
		room := len(lits)*3/2 + len(numbers)
		if !host.HasRoom(int64(literalSize * room)) {
			return s.result(0, errNoMemory)
		}
		s.clauses.Lits = append(make([]cnf.Lit, 0, room), lits...)
	}
	host.AppendClauses(&s.clauses, numbers)
	s.names.Inward(s.clauses.Lits[len(s.clauses.Lits)-len(numbers):])
	s.clauses.Vars = s.names.Greatest()
	return C.int64_t(max(highest, -lowest))
}

// lasolve_constrain takes checked literals, of which at most so many are true, or else an odd number.
//
//export lasolve_constrain
func lasolve_constrain(handle C.uintptr_t, at *C.int32_t, size, most, isXOR C.int64_t) C.int64_t {
	const bytesPerWord = 16
	s := of(handle)
	var given cnf.Formula
	host.AppendClauses(&given, slice(at, size))
	c := cnf.Constraint{Lits: given.Lits, IsXOR: true}
	if isXOR == 0 {
		c = cnf.AtMost(int(most), given.Lits)
	}
	if !host.HasRoom(int64(bytesPerWord * c.MostWords())) {
		return s.result(0, errNoMemory)
	}
	var err error
	s.clauses.Lits, err = s.names.Encode(s.clauses.Lits, c)
	s.clauses.Vars, s.constrained = s.names.Greatest(), s.constrained || err == nil
	return s.result(0, err)
}

// inward returns the Solver's literals for Python's.
func (s *solver) inward(at *C.int32_t, size C.int64_t) []int {
	numbers := host.Ints(nil, slice(at, size))
	for i, n := range numbers {
		numbers[i] = s.names.Inward([]cnf.Lit{cnf.FromInt(n)})[0].Int()
	}
	return numbers
}

// outward replaces the Solver's literals by Python's, and drops those of encodings.
func (s *solver) outward(numbers []int) []int {
	for i, n := range numbers {
		numbers[i] = s.names.Outward(cnf.FromInt(n))
	}
	return slices.DeleteFunc(numbers, func(n int) bool { return n == 0 })
}

//export lasolve_prefer
func lasolve_prefer(handle C.uintptr_t, at *C.int32_t, size C.int64_t) C.int64_t {
	s := of(handle)
	if err := s.needsLibrary("set_phases"); err != nil {
		return s.result(0, err)
	}
	return s.result(0, s.library.Prefer(s.inward(at, size)...))
}

// lasolve_propagate leaves the implied literals to be fetched, and returns their number, twice, plus 1 if there is no conflict.
//
//export lasolve_propagate
func lasolve_propagate(handle C.uintptr_t, at *C.int32_t, size C.int64_t) C.int64_t {
	const bytesPerLiteral, bytesPerVariable = 24, 128
	s := of(handle)
	fresh := cnf.Formula{Lits: s.clauses.Lits[s.propagated:]}
	if !host.HasRoom(int64(bytesPerLiteral*len(fresh.Lits) + bytesPerVariable*max(0, s.clauses.Vars-len(s.propagator.isTrue)/2))) {
		return s.result(0, errNoMemory)
	}
	for clause := range fresh.Clauses() {
		s.propagator.add(clause)
	}
	s.propagated = len(s.clauses.Lits)
	implied, consistent := s.propagator.propagate(s.inward(at, size))
	implied = s.outward(implied)
	s.numbers = implied
	if consistent {
		return C.int64_t(2*len(implied) + 1)
	}
	return C.int64_t(2 * len(implied))
}

// lasolve_core leaves the failed assumptions to be fetched, each once, and returns their number.
//
//export lasolve_core
func lasolve_core(handle C.uintptr_t) C.int64_t {
	s := of(handle)
	failed, err := s.Failed()
	s.numbers = slices.Compact(slices.Sorted(slices.Values(s.outward(failed))))
	return s.result(len(s.numbers), err)
}

//export lasolve_fetch_numbers
func lasolve_fetch_numbers(handle C.uintptr_t, at *C.int32_t, size C.int64_t) C.int64_t {
	s, numbers := of(handle), slice(at, size)
	for i := range numbers {
		numbers[i] = int32(s.numbers[i])
	}
	s.numbers = nil
	return 0
}

// lasolve_fetch_text writes the proof if it fits, and returns its size.
//
//export lasolve_fetch_text
func lasolve_fetch_text(handle C.uintptr_t, at *C.char, room C.int64_t) C.int64_t {
	s := of(handle)
	size := C.int64_t(len(s.text))
	if size <= room {
		copy(unsafe.Slice((*byte)(unsafe.Pointer(at)), room), s.text)
		s.text = nil
	}
	return size
}

// lasolve_model writes the true literal of each variable from 1 to size.
//
//export lasolve_model
func lasolve_model(handle C.uintptr_t, at *C.int32_t, size C.int64_t) C.int64_t {
	s, model := of(handle), slice(at, size)
	for i := range model {
		model[i] = -int32(i + 1)
		if l := s.names.Known(cnf.Var(i + 1).Pos()); l.Var() == 0 {
			continue
		} else if holds, err := s.Value(l.Int()); err != nil {
			return s.result(0, err)
		} else if holds {
			model[i] = -model[i]
		}
	}
	return 0
}

// lasolve_stats writes the restarts, conflicts, decisions and propagations.
//
//export lasolve_stats
func lasolve_stats(handle C.uintptr_t, at *C.int64_t) C.int64_t {
	s := of(handle)
	if err := s.needsLibrary("accum_stats"); err != nil {
		return s.result(0, err)
	}
	stats, err := s.library.Stats()
	copy(unsafe.Slice((*int64)(unsafe.Pointer(at)), 4), []int64{stats.Restarts, stats.Conflicts, stats.Decisions, stats.Propagations})
	return s.result(0, err)
}
