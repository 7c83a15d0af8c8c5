package host

// #include "start.h"
import "C"

import (
	"context"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"unsafe"

	"github.com/lasolve/lasolve"
	"github.com/lasolve/lasolve/bindings/internal/stream"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/words"
)

// lasolve_await_runtime does nothing. Like any call into Go, it returns only once the runtime has started.
//
//export lasolve_await_runtime
func lasolve_await_runtime() {}

// Solver is the library, or under LASOLVE_FLAGS a process.
type Solver interface {
	AddFormula(*cnf.Formula) error
	OnLearn(maxSize int, learned func([]int)) error
	Solve(ctx context.Context, assumptions ...int) (bool, error)
	Value(lit int) (bool, error)
	Failed() ([]int, error)
	Close() error
}

// NewSolver follows the environment as it is now, where o does not say otherwise. For the library, it completes o.
func NewSolver(o *lasolve.Options) (Solver, error) {
	var inherited []string
	values := map[string]string{}
	for at := C.lasolve_environment(); at != nil && *at != nil; at = (**C.char)(unsafe.Add(unsafe.Pointer(at), unsafe.Sizeof(*at))) {
		entry := C.GoString(*at)
		name, value, _ := strings.Cut(entry, "=")
		values[name] = value
		// The process gets these flags as arguments, after the binding's own.
		if name != "LASOLVE_FLAGS" {
			inherited = append(inherited, entry)
		}
	}
	flags, err := words.Split(values["LASOLVE_FLAGS"])
	if err != nil {
		return nil, fmt.Errorf("LASOLVE_FLAGS: %w", err)
	}
	if len(flags) > 0 {
		return stream.New(append(flags, flagsOf(*o)...), inherited), nil
	}
	if o.Incarnations == 0 {
		if o.Incarnations, err = options.DefaultIncarnations(values["LASOLVE_NP"]); err != nil {
			return nil, err
		}
	}
	o.Deterministic = o.Deterministic || o.Incarnations == 1
	return lasolve.New(*o)
}

func flagsOf(o lasolve.Options) (flags []string) {
	if o.Incarnations > 0 {
		flags = append(flags, "-np", strconv.Itoa(o.Incarnations))
	}
	if o.Deterministic {
		flags = append(flags, "-deterministic")
	}
	return flags
}

// HasRoom reports whether the process's limits let Go's heap take so many more bytes. Go cannot survive a refusal.
func HasRoom(bytes int64) bool {
	// The heap grows in steps of 64 MiB, a new thread takes as much, and the host must be able to go on.
	const step, reserve = 64 << 20, 192 << 20
	if C.lasolve_has_room(C.ulonglong(reserve+bytes)) != 0 {
		return true
	}
	// What the heap has freed stays mapped, and so counts against the limit. It spares the heap its next step.
	idle := read("heap/released") + read("heap/free")
	return idle >= step+bytes && C.lasolve_has_room(C.ulonglong(reserve-step+bytes)) != 0
}

func read(class string) int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/" + class + ":bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// ReleaseMemory gives a closed solver's memory back to the system. An idle Go runtime would keep it for good.
func ReleaseMemory() {
	// A collection takes about a millisecond, which small solvers do not repay.
	const worthwhile = 32 << 20
	if read("total")-read("heap/released") > worthwhile {
		debug.FreeOSMemory()
	}
}
