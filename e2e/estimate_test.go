package e2e

import (
	"regexp"
	"testing"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

func TestEstimate(t *testing.T) {
	// A busy machine solves fewer cubes in the time.
	const sampled = `^estimate: \d.* of CPU time\ninterval: \d.* to \d.*\nstrategy: march\n|^at least: \d.*\n.*too few cubes.*: [1-9]`
	for _, c := range []struct{ formula, timeout, want string }{
		{formulaFile(t, generate.Random(1, 3, 500, 2400)), "2s", sampled},
		{formulaFile(t, hardFormula()), "1ms", `^cannot tell: `},
		{formulaFile(t, generate.Random(1, 3, 100, 300)), "1m", `^solved: satisfiable`},
		{formulaFile(t, generate.Random(1, 3, 100, 600)), "1m", `^solved: unsatisfiable`},
	} {
		if got := run(t, "", "estimate", "-timeout", c.timeout, c.formula); got.code != 0 || !regexp.MustCompile(c.want).MatchString(got.stdout) {
			t.Errorf("got %+v, want %s", got, c.want)
		}
	}
	hard, cubes := formulaFile(t, generate.Ramsey(4, 5, 25)), writeFile(t, "cubes", "a 1 0\na -1 0\n")
	for want, args := range map[string][]string{
		`^(at least|estimate): \d`: {"-timeout", "4s", formulaFile(t, generate.Waerden(3, 16, 238))},
		`^at least: \d`:            {"-timeout", "4s", "-cubes-file", cubes, hard},
		`^solved: all 2 cubes`:     {writeFile(t, "f.icnf", "p inccnf\n1 2 0\na 1 0\n-2 0\na -1 0\n")},
		`^solved: all 2`:           {"-timeout", "4s", "-assume", "2 -2", "-cubes-file", cubes, hard},
		`^solved: unsatisfiable`:   {"-assume", "-1 -2", writeFile(t, "s.cnf", "p cnf 2 1\n1 2 0\n")},
	} {
		if got := run(t, "", append([]string{"estimate"}, args...)...); got.code != 0 || !regexp.MustCompile(want).MatchString(got.stdout) {
			t.Errorf("%q: got %+v, want %s", args, got, want)
		}
	}
	for cause, args := range map[string][]string{
		"name one formula": {}, "want cube or march": {"-strategy", "portfolio", "-"}, "-timeout": {"-timeout", "0", "-"}, "empty": {"-"},
	} {
		if got := run(t, "", append([]string{"estimate"}, args...)...); got.code != 1 || !regexp.MustCompile(cause).MatchString(got.stderr) {
			t.Errorf("%q: got %+v", args, got)
		}
	}
}
