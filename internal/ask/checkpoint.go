package ask

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
)

// Saved is what outlives the run of a File.
type Saved struct {
	Search master.Saved
	// Question is a hash of the cubes, assumptions and projection, or empty if there are none and one model is wanted.
	Question []byte
	// Cubes has the status of each, or "". CubeModel is the first model of the whole input that one of them has given.
	Cubes     []run.Status
	CubeModel cnf.Model
	// Count is the number of the models that lie in none of the search's parts.
	Count *big.Int
	// Checked is set if all of this has been checked.
	Checked *check.Saved
}

// Earlier is where a run on the same formula has stopped.
type Earlier struct {
	Saved
	Base *engine.Base
	// Runs counts the runs so far.
	Runs int
}

// Save returns the state of Solve, which shares memory with the run until its next news.
func (f *File) Save() Saved {
	saved := f.found
	saved.Search, saved.Checked = f.run.Save()
	return saved
}

// Resume has Solve go on from an earlier run that Fits.
func (f *File) Resume(e *Earlier) {
	f.found.Cubes, f.found.CubeModel = e.Cubes, e.CubeModel
	if e.Count != nil {
		f.found.Count = e.Count
	}
	f.run.Resume(run.Earlier{Base: e.Base, Search: e.Search, Checked: e.Checked, Runs: e.Runs})
}

// Fits returns why Solve cannot go on from e with this question, or nil.
func (e *Earlier) Fits(input *cnf.Input, q run.Question, splitVars []cnf.Var) error {
	if !bytes.Equal(e.Question, digest(input, q)) || len(e.Cubes) != len(input.Cubes) {
		return errors.New("it is of another question: the cubes, -assume, -count or the projection differ; ask the same, or start afresh in another folder")
	}
	if len(splitVars) == 0 || len(input.Cubes) > 0 {
		return nil
	}
	kept := cnf.NewModel(int(slices.Max(e.Base.Names)))
	for _, v := range e.Base.Names {
		kept.Set(v.Pos())
	}
	if at := slices.IndexFunc(splitVars, func(v cnf.Var) bool { return kept.Holds(v.Neg()) }); at >= 0 {
		return fmt.Errorf("-split-vars names variable %d, which was simplified away before the checkpoint was made; leave it out, or start afresh in another folder", splitVars[at])
	}
	return nil
}

// digest leaves out the order of assumptions and of projected variables, and the limit on models.
func digest(input *cnf.Input, q run.Question) []byte {
	if len(input.Cubes)+len(q.Assumed) == 0 && q.Wanted == engine.OneModel {
		return nil
	}
	data := appendList([]byte{byte(q.Wanted)}, slices.Compact(slices.Sorted(slices.Values(q.Assumed))))
	if q.Wanted != engine.OneModel && q.Projection != nil {
		data = appendList(data, slices.Sorted(slices.Values(q.Projection)))
	}
	for _, cube := range input.Cubes {
		data = appendList(binary.AppendUvarint(data, uint64(cube.Prefix)), cube.Lits)
	}
	sum := sha256.Sum256(data)
	return sum[:]
}

func appendList[T cnf.Lit | cnf.Var](data []byte, list []T) []byte {
	data = binary.AppendUvarint(data, uint64(len(list)))
	for _, n := range list {
		data = binary.AppendUvarint(data, uint64(n))
	}
	return data
}
