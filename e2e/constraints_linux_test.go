package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func TestXORAndKNFLines(t *testing.T) {
	t.Parallel()
	// Three or five of six are true, but not the last.
	const rules = "k 3 1 2 3 4 5 6 0\nx1 2 3 4 5 6 0\n-6 0\n"
	file := writeFile(t, "f.knf", "p knf 6 3\n"+rules)
	expectSaid(t, run(t, "", "-count", file), "c models 11\n")
	solved := run(t, "", file)
	if lits := expectAnswer(t, solved, 10); len(lits) > 7 {
		t.Errorf("the model %v has variables of the encoding", lits)
	}
	expectSaid(t, run(t, solved.stdout, "check", file, "-"), "s VERIFIED")
	if got := run(t, "s SATISFIABLE\nv 1 2 3 4 -5 -6 0\n", "check", file, "-"); got.code != 1 || !strings.Contains(got.stderr, "line 3") {
		t.Errorf("%+v", got)
	}
	file = writeFile(t, "g.knf", "p knf 6 5\n"+rules+"k 3 -1 -2 -3 -4 -5 0\n6 -1 -2 0\n")
	for _, format := range []string{"drat", "lrat"} {
		proof := filepath.Join(t.TempDir(), "proof")
		expectAnswer(t, run(t, "", "-check", "-proof", proof, "-proof-format", format, file), 20)
		expectSaid(t, run(t, "", "check", file, proof), "s VERIFIED")
	}
}

func TestARosterWithTooFewShiftsIsRefutedInEachEncoding(t *testing.T) {
	t.Parallel()
	for name, encode := range oracle.Encodings {
		file := formulaFile(t, generate.Shuffle(1, oracle.Roster(oracle.Random(1), encode, 23, 14, 3, 5)))
		got := run(t, "", "-check", file)
		if expectAnswer(t, got, 20); !strings.Contains(got.stdout, "c conflicts: 0\n") {
			t.Errorf("%s:\n%s", name, got.stdout)
		}
	}
}

func TestParitiesTakePartInTheSearch(t *testing.T) {
	t.Parallel()
	const vars = 60
	random, f := oracle.Random(1), generate.Random(1, 3, vars, 150)
	for range 36 {
		f.Encode(cnf.Constraint{Lits: oracle.Literals(random, vars, vars/2), IsXOR: true})
	}
	stats := filepath.Join(t.TempDir(), "stats.json")
	expectAnswer(t, run(t, "", "-check", "-stats", stats, formulaFile(t, generate.Shuffle(1, f))), 20)
	if content, err := os.ReadFile(stats); !regexp.MustCompile(`"parity_conflicts": [1-9]`).Match(content) {
		t.Error(string(content), err)
	}
}
