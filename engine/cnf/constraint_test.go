package cnf_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func TestLinesOfConstraintsMeanWhatTheySay(t *testing.T) {
	const vars = 6
	for seed := range 400 {
		random := oracle.Random(seed)
		lits := oracle.Clause(random, vars, 1+random.IntN(12))
		least, list := random.IntN(len(lits)+2), strings.Trim(fmt.Sprint(lits), "[]")
		line := []string{"x", "x ", "X\t", fmt.Sprint("k ", least, " ")}[min(seed%6, 3)] + list + " 0"
		text := fmt.Sprintf([]string{"p cnf 6 1\n%s\n", "p knf 6 1\r\n%s c a remark", "p cnf 6 1\n%s\n1 -1 0\n", "p cnf 6 2\n1 -1 0\n%s\n"}[seed%4], line)
		input, err := cnf.Read(strings.NewReader(text), cnf.ReadOptions{Warn: func(message string) { t.Errorf("%q: %s", text, message) }})
		if err != nil || input.Written().Vars != vars || input.Written().Len() != seed%4/2 || len(input.Lits)-len(input.Written().Lits) > input.Constraints[0].MostWords() {
			t.Fatalf("%q gives %+v, %v", text, input, err)
		}
		for pattern := range 1 << vars {
			model, count := cnf.Model{byte(pattern << 1)}, 0
			var cube []cnf.Lit
			for v := cnf.Var(1); v <= vars; v++ {
				cube = append(cube, v.Neg()^cnf.Lit(pattern>>(v-1)&1))
			}
			for _, l := range lits {
				if model.Holds(l) {
					count++
				}
			}
			holds := line[0] == 'k' && count >= least || line[0] != 'k' && count%2 == 1
			if oracle.Satisfiable(&input.Formula, cube...) != holds || (input.CheckConstraints(model) == nil) != holds {
				t.Fatalf("%q under %v: want %v", line, cube, holds)
			}
		}
	}
}

func TestAnEncodingKeepsWithinItsBound(t *testing.T) {
	for size := 1; size < 300; size += 1 + size/8 {
		lits := oracle.Literals(oracle.Random(size), size, size)
		for least := 0; least <= size; least += 1 + least/3 {
			for _, c := range []cnf.Constraint{{Lits: lits, Least: least}, cnf.AtMost(least, lits), {Lits: lits, IsXOR: true}} {
				f := &cnf.Formula{Vars: size}
				if f.Encode(c); len(f.Lits) > c.MostWords() || 5*(f.Vars-size) >= c.MostWords() {
					t.Fatalf("%d of %d take %d words and %d variables, for a bound of %d", c.Least, size, len(f.Lits), f.Vars-size, c.MostWords())
				}
			}
		}
	}
}

// The master moves the literals to memory that it shares with its incarnations.
func TestAnInputHoldsItsLiteralsOnlyOnce(t *testing.T) {
	input, err := cnf.Read(strings.NewReader("p cnf 3 101\nx 1 2 3 0\n"+strings.Repeat("1 -2 0\n", 100)), cnf.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	first := weak.Make(&input.Lits[0])
	input.Lits = nil
	if runtime.GC(); first.Value() != nil {
		t.Error("the literals are still held")
	}
	runtime.KeepAlive(input)
}
