package e2e

import (
	"strings"
	"testing"
)

func TestCountIsWhatTheFileAsksOrSaysWhyNot(t *testing.T) {
	const header, clause = "p cnf 4 1\n", "1 2 0\n"
	const plain = header + clause
	for _, c := range []struct{ file, count, warning string }{
		{header + "c ind 1 2 0\n" + clause, "3", ""},
		{"c ind 1 0\n" + plain + "C IND 2 0 the inputs\n", "3", ""},
		{"c ind 1 0\nc p show 2 0\n" + plain, "3", ""},
		{"c ind is short for independent\nc index 1 0\n" + plain, "12", ""},
		{"p cnf 4 1 c p show 1 2 0\n" + clause, "3", ""},
		{header + "1\nc p show 1 0\n2 0 c p show 2 0\n", "3", ""},
		{plain + "%\n0\n\nc p show 1 2 0\n", "3", ""},
		{"c p show 1\nc 2 0\nc 3 0\n" + plain, "3", "go on here"},
		{"c p show 1 2\nc 3 pigeons\n" + plain, "3", ""},
		{"p pcnf 4 1 2\nvp 1 2 0\n" + clause, "3", ""},
		{"vp 1 0\n" + plain + "vp 2 0\n", "3", ""},
		{"c t pmc\nc p show 1 2 0\n" + plain, "3", ""},
		{"c t mc\n" + plain, "12", ""},
		{"c t pmc\n" + plain, "12", "asks for a projected count"},
		{"p pcnf 4 1\n" + clause, "12", "asks for a projected count"},
		{"c t mc\nc p show 1 2 0\n" + plain, "3", "without projection"},
		{"c t wmc\n" + plain, "12", "weights"},
		{"c t pwmc\nc p show 1 2 0\nc p weight 1 0.3 0\n" + plain, "3", "weights"},
		{plain + "c p weight 1 0.3 0\nc p weight -1 7/10 0\n", "12", "weights"},
		{plain + "c weights 0.3 0.7 1 1 1 1 1 1\n", "12", "weights"},
		{header + "w 1 0.3\nw 2 -1\n" + clause, "12", "weights"},
		{"c weights are all equal\n" + plain, "12", ""},
		{plain + "c MUST MULTIPLY BY 2**3\n", "12", "multiplied"},
		{"c max 3 0\nc ind 1 2 0\n" + plain, "3", "most models"},
		{plain + "c x 1 2 0\ncx1 3 0\n", "12", "XOR or cardinality"},
		{plain + "c 1 2 3 <= 1\n", "12", "XOR or cardinality"},
		{plain + "c k 2 1 2 3 0\n", "12", "XOR or cardinality"},
		{plain + "c x1 = 0\nc 1 2 0\nc k = 3\nc 1 <= n\n", "12", ""},
	} {
		got := run(t, c.file, "-np", "1", "-count", "-")
		if !strings.HasSuffix(got.stdout, "c models "+c.count+"\n") || !strings.Contains(got.stderr, c.warning) || strings.Count(got.stderr, "\n") != min(len(c.warning), 1) {
			t.Errorf("%q: got %+v; want %s and the warning %q", c.file, got, c.count, c.warning)
		}
	}
}

func TestWeightsAreWarnedOfWhereTheyMatter(t *testing.T) {
	const file = "c t pwmc\np cnf 4 1\nc ind 1 2 0\nc p weight 1 0.3 0\n1 2 0\n"
	for flags, warns := range map[string]bool{"-all": true, "-count -project 1": true, "-quiet -count": true, "": false} {
		got := run(t, file, append(strings.Fields(flags), "-np", "1", "-")...)
		if got.code != 10 || strings.Contains(got.stderr, "weights") != warns {
			t.Errorf("%q: got %+v", flags, got)
		}
	}
}

func TestOtherQuestionsAreRefusedByName(t *testing.T) {
	for file, name := range map[string]string{
		"p cnf+ 3 1\n1 2 3 <= 1\n":           "cardinality",
		"p cnf 3 1\n1 2 3 >= 2\n":            "cardinality",
		"k 2 1 2 3 0\np cnf 3 1\n1 0\n":      "header comes after",
		"x1 2 0\np cnf 3 1\n1 0\n":           "header comes after",
		"e 1 0\np cnf 3 1\n1 0\n":            "QDIMACS",
		"p cnf 2 1\na 1 2 0\n1 2 0\n":        "QDIMACS",
		"p wcnf 2 1\nw 1 0.3 0\n1 2 0\n":     "weighted count",
		"p gcnf 2 1 1\n{1} 1 2 0\n":          "groups",
		"p cnf 2 1\nvp 1\n2 0\n1 2 0\n":      `"vp" line lacks`,
		"p cnf 2 1\nr 0.5 1 0\ne 2 0\n1 0\n": "stochastic",
	} {
		for _, args := range [][]string{{"-np", "1", "-"}, {"simplify", "-"}} {
			if got := run(t, file, args...); got.code != 1 || !strings.Contains(got.stderr, name) {
				t.Errorf("%q, %q: got %+v; want %q", file, args, got, name)
			}
		}
	}
}

func TestCubesSpanAndShareLines(t *testing.T) {
	const clause, cubes = "1 2 0\n", "a -1\nc between\n-2 0 a\n-1 -1\n\n-2\n0 a 1 0\n"
	for _, got := range []outcome{
		run(t, "p inccnf\n"+clause+cubes, "-np", "1", "-"),
		run(t, "p inccnf\n1 0 a -1 0 2 0 a -2 0 a 1 2 0", "-np", "1", "-"),
		run(t, cubes, "-np", "1", "-cubes-file", "-", writeFile(t, "f.cnf", "p cnf 2 1\n"+clause)),
	} {
		if got.code != 10 || got.stderr != "" || !strings.Contains(got.stdout, "cube 3 (line") || strings.Contains(got.stdout, "cube 4") {
			t.Errorf("got %+v", got)
		}
	}
	if got := run(t, "p inccnf\n"+clause+"a -1\n-2\n", "-"); got.code != 1 || !strings.Contains(got.stderr, `:3: the cube ends with "-2"`) {
		t.Errorf("got %+v", got)
	}
}
