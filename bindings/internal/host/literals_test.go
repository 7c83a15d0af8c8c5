package host

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
)

func TestAppendClauses(t *testing.T) {
	var got, want cnf.Formula
	AppendClauses(&got, []int32{1, -1, 0, 0})
	AppendClauses(&got, []int32{-cnf.MaxVars, 7, 0})
	want.Add(cnf.FromInt(1), cnf.FromInt(-1))
	want.Add()
	want.Add(cnf.FromInt(-cnf.MaxVars), cnf.FromInt(7))
	if got.Vars != want.Vars || !slices.Equal(got.Lits, want.Lits) {
		t.Errorf("got %v, want %v", got, want)
	}
}
