// Command ipasir is built by `make lib` as a C library. ipasir.c has its functions, and calls those here.
package main

// #include <stdlib.h>
// #include "solver.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/cgo"
	"slices"
	"sync"
	"unsafe"

	"github.com/lasolve/lasolve"
	"github.com/lasolve/lasolve/bindings/internal/host"
	"github.com/lasolve/lasolve/bindings/internal/stream"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/version"
)

func main() {}

type solver struct {
	host.Solver
	c       *C.lasolve_solver
	assumed []int
	clause  []C.int32_t
}

// question is a context that ends when the program's callback says so. Both
// kinds of host.Solver ask Err on the caller's goroutine alone, which is on the program's thread.
type question struct {
	context.Context
	c       *C.lasolve_solver
	stopped bool
}

func (q *question) Err() error {
	q.stopped = q.stopped || C.lasolve_poll(q.c) != 0
	if q.stopped {
		return context.Canceled
	}
	return nil
}

func (s *solver) tell(clause []int) {
	s.clause = s.clause[:0]
	for _, n := range append(clause, 0) {
		s.clause = append(s.clause, C.int32_t(n))
	}
	C.lasolve_tell(s.c, &s.clause[0])
}

func must(function string, err error) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "lasolve: %s: %v\n", function, err)
		C.abort()
	}
}

func of(handle C.uintptr_t) *solver { return cgo.Handle(handle).Value().(*solver) }

func slice(numbers C.lasolve_numbers) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(numbers.at)), numbers.size)
}

var signature = sync.OnceValue(func() *C.char { return C.CString("lasolve-" + version.Release) })

//export lasolve_signature
func lasolve_signature() *C.char { return signature() }

//export lasolve_new
func lasolve_new(c *C.lasolve_solver) C.uintptr_t {
	b, err := host.NewSolver(&lasolve.Options{})
	must("ipasir_init", err)
	return C.uintptr_t(cgo.NewHandle(&solver{Solver: b, c: c}))
}

//export lasolve_close
func lasolve_close(handle C.uintptr_t) {
	if err := of(handle).Close(); err != nil {
		fmt.Fprintln(os.Stderr, "lasolve: warning: ipasir_release:", err)
	}
	cgo.Handle(handle).Delete()
	host.ReleaseMemory()
}

//export lasolve_add
func lasolve_add(handle C.uintptr_t) {
	s := of(handle)
	var f cnf.Formula
	host.AppendClauses(&f, slice(s.c.clauses))
	must("ipasir_solve", s.AddFormula(&f))
}

//export lasolve_solve
func lasolve_solve(handle C.uintptr_t) C.int {
	s := of(handle)
	s.assumed = host.Ints(s.assumed[:0], slice(s.c.assumed))
	must("ipasir_solve", s.OnLearn(int(s.c.learn_length), s.tell))
	satisfiable, err := s.Solve(&question{Context: context.Background(), c: s.c}, s.assumed...)
	if errors.Is(err, context.Canceled) || errors.Is(err, stream.ErrUnknown) {
		return 0
	}
	must("ipasir_solve", err)
	if satisfiable {
		return 10
	}
	failed, err := s.Failed()
	must("ipasir_solve", err)
	slices.Sort(failed)
	room := unsafe.Slice(C.lasolve_room_for_failed(s.c, C.size_t(len(failed))), len(failed))
	for i, n := range failed {
		room[i] = C.int32_t(n)
	}
	return 20
}

// lasolve_values returns a bit for each of 64 variables.
//
//export lasolve_values
func lasolve_values(handle C.uintptr_t, first C.int32_t) (values C.uint64_t) {
	s := of(handle)
	for variable := max(first, 1); variable < first+64; variable++ {
		holds, err := s.Value(int(variable))
		must("ipasir_val", err)
		if holds {
			values |= 1 << (variable - first)
		}
	}
	return values
}
