package main

// #include <stdint.h>
import "C"

import (
	"context"
	"errors"
	"time"
	"unsafe"

	"github.com/lasolve/lasolve/bindings/internal/host"
)

//export lasolve_add_soft
func lasolve_add_soft(handle C.uintptr_t, at *C.int32_t, size C.int64_t, weight C.uint64_t) C.int64_t {
	s := of(handle)
	if err := s.needsLibrary("add_soft"); err != nil {
		return s.result(0, err)
	}
	return s.result(0, s.library.AddSoft(uint64(weight), s.inward(at, size)...))
}

// lasolve_begin_minimize is lasolve_begin for the best model. It ends after so many milliseconds, if they are positive, and is unknown if it then has none.
//
//export lasolve_begin_minimize
func lasolve_begin_minimize(handle C.uintptr_t, at *C.int32_t, size, milliseconds C.int64_t) C.int64_t {
	s, assumed := of(handle), of(handle).inward(at, size)
	if err := errors.Join(s.needsLibrary("minimize"), s.handOver()); err != nil {
		return s.result(0, err)
	}
	return s.startOnCopy(func(ctx context.Context) (answer int, err error) {
		if milliseconds > 0 {
			var cancel func()
			ctx, cancel = context.WithTimeout(ctx, time.Duration(milliseconds)*time.Millisecond)
			defer cancel()
		}
		switch s.optimum, err = s.library.Minimize(ctx, assumed...); {
		case s.optimum.Found:
			return satisfiable, nil
		case err != nil && err == ctx.Err():
			return unknown, nil
		}
		return unsatisfiable, err
	})
}

// lasolve_optimum writes the cost and the lower bound.
//
//export lasolve_optimum
func lasolve_optimum(handle C.uintptr_t, at *C.uint64_t) C.int64_t {
	optimum := of(handle).optimum
	copy(unsafe.Slice((*uint64)(unsafe.Pointer(at)), 2), []uint64{optimum.Cost, optimum.Lower})
	return 0
}

// lasolve_begin_minimal_core is lasolve_begin for making the core of lasolve_core minimal.
//
//export lasolve_begin_minimal_core
func lasolve_begin_minimal_core(handle C.uintptr_t) C.int64_t {
	s := of(handle)
	if err := s.needsLibrary("get_minimal_core"); err != nil {
		return s.result(0, err)
	}
	return s.startOnCopy(func(ctx context.Context) (answer int, err error) {
		_, err = s.library.MinimalCore(ctx)
		return unsatisfiable, err
	})
}

// startOnCopy is for work that loads the formula once more.
func (s *solver) startOnCopy(work func(context.Context) (int, error)) C.int64_t {
	if !host.HasRoom(int64(2 * bytesPerLoadedLiteral * s.handed)) {
		return s.result(0, errNoMemory)
	}
	return s.start(work)
}
