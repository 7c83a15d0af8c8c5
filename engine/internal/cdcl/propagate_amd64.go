//go:build !purego

package cdcl

import (
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// ticksOffset is for the assembly, which cannot see into a struct of another package.
const ticksOffset = unsafe.Offsetof(Stats{}.Ticks) //nolint:unused // The linter reads no assembly.

//go:noescape
func propagateAsm(s *Solver, values *int8, arena *cnf.Lit) stop

// usesTwin selects the Go twin, whose bounds a checked build can check.
var usesTwin = raw.Checked

func (s *Solver) runPropagation() stop {
	if usesTwin {
		return s.propagateGo()
	}
	return propagateAsm(s, unsafe.SliceData(s.Values), unsafe.SliceData(s.Words))
}
