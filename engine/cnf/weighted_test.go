package cnf

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestWeightedFilesAsUsersWriteThem(t *testing.T) {
	const wcnf, opb = "2 [1 2 0] [{[-1] 3} {[] 0}]", "3 [] [{[-1] 2} {[2] 1}] -1 [{[{1 1} {-3 3}] 2} {[{2 -1}] 0} {[{2 1}] 0}]"
	for _, c := range []struct{ name, text, want string }{
		{"f", "c new\nh 1 2 0\n3 -1 0\n0 0\n", wcnf},
		{"f", "\ufeff3\t-1 0\r\n0 0 c note\r\nh 1 2 0", wcnf},
		{"f", "p wcnf 2 3 18446744073709551615\n18446744073709551615 1 2 0\n3 -1 0\n0 0\n", wcnf},
		{"f", "p wcnf 2 3 4\n5 1 2 0\n3 -1 0\n0 0\n", wcnf},
		{"f", "p wcnf 1 1\n9223372036854775808 1 0\n", "1 [] [{[1] 9223372036854775808}]"},
		{"f.WCNF", "7 1 0\n", "1 [] [{[1] 7}]"},
		{"f.wcnf", "c nothing\n", "0 [] []"},
		{"f", "* #variable= 3 #constraint= 2\n* note\nmin: +2 x1 -1 x2 ;\n+1 x1 +3 ~x3 >= 2 ;\n-1 x2 = 0 ;\n", opb},
		{"f", "* by hand\r\nmin:2*x1-1 x2;\r\n1 x1 + 3~x3\r\n>=+2;\r\n* note\r\n-1 x2=0;", opb},
		{"f", "max: -2 x1 +1 x2 ;\n-1 x1 -3 ~x3 <= -2 ; -1 x2 = 0 ;\n", opb},
	} {
		input, err := Read(strings.NewReader(c.text), ReadOptions{Name: c.name, Weights: true})
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		var soft, inequalities []string
		for _, s := range input.Weighted.Soft {
			soft = append(soft, fmt.Sprintf("{%v %d}", s.Lits, s.Weight))
		}
		got := fmt.Sprint(input.Vars, input.Lits, soft)
		if opb := input.Weighted.OPB; opb != nil {
			for _, q := range opb.Inequalities {
				inequalities = append(inequalities, fmt.Sprintf("{%v %d}", q.Terms, q.Least))
			}
			got += fmt.Sprint(" ", opb.Offset, inequalities)
		}
		if got != c.want {
			t.Errorf("%q: got %s; want %s", c.text, got, c.want)
		}
		if _, err := Read(strings.NewReader(c.text), ReadOptions{Name: c.name}); err == nil {
			t.Errorf("%q is read as CNF", c.text)
		}
	}
}

func TestBadWeightedFilesAreRefusedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"h 1 0\n9223372036854775808 1 0\n1 2 0\n":       "f:3: the weights overflow",
		"h 1 0\n99999999999999999999 1 0\n":             "f:2: the weight \"99999999999999999999\" overflows",
		"h 1 0\n-3 1 0\n":                               "f:2: a clause of WCNF opens with",
		"h 1 0\n0.5 1 0\n":                              "found \"0.5\"",
		"h 1 0\n3 1\n4 2 0\n":                           "f:2: the clause lacks the closing 0",
		"h 1 0\n3 0 1 0\n":                              "f:2: \"1\" follows the closing 0",
		"h 1 0\np wcnf 1 1\n":                           "f:2: the header comes after clauses",
		"p wcnf 1 2 5\n5 1 0\n":                         "f:2: the file ends after 1 of the 2",
		"p wcnf 1 1 0\n5 1 0\n":                         "f:1: the header gives hard clauses the weight 0",
		"3 1 0\n4 -1 0\n":                               "a name that ends in .wcnf",
		"* #variable= 1 #constraint= 2\n+1 x1 >= 1 ;\n": "f:2: the file ends after 1 of the 2",
		"+1 x1 >= 1\n+1 x2 >= 1 ;\n":                    "f:1: expected the closing \";\"",
		"+1 x1 > 1 ;\n":                                 "found \">\"",
		"+1 x1 +1 y >= 1 ;\n":                           "found \"y\"",
		"+1 x1 +1.5 x2 >= 1 ;\n":                        "found \"+1.5\"",
		"+1 x0 >= 1 ;\n":                                "\"x0\" is no variable",
		"+1 x1 >=":                                      "found the end of the file",
		"min: +1 x1 ;\nmin: +1 x2 ;\n":                  "f:2: a second objective",
		"+1 x1 x2 >= 1 ;\n":                             "f:1: unsupported: a product",
		"+9223372036854775807 x1 +1 x2 >= 1 ;\n":        "f:1: unsupported: the numbers of this line overflow",
		"* #variable= 1 #constraint= 0\nsoft: 5 ;\n":    "f:2: unsupported: soft",
		"p gcnf 2 2 1\n{1} 1 0\n{2} 2 0\n":              "f:3: a clause of GCNF opens with its group",
	} {
		_, err := Read(strings.NewReader(text), ReadOptions{Name: "f", Weights: true, Lines: true})
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrUnsupportedOPB) != strings.Contains(want, "unsupported") {
			t.Errorf("%q: got %v; want %s", text, err, want)
		}
	}
}

func TestLinesAndGroups(t *testing.T) {
	for text, want := range map[string]string{
		"c note\np cnf 3 4\n1 0\n2\n3 0\n\n0\n-1 0\n0\n":  "[3 4 7 8] []",
		"p gcnf 2 3 5\n{5} 1 0\nc note\n{0} 0\n{5} 2 0\n": "[2 4 5] [5 0 5]",
		"h 1 0\n2 1 0\nh 2 0\n":                           "[1 3] []",
	} {
		if input, err := Read(strings.NewReader(text), ReadOptions{Weights: true, Lines: true}); err != nil || fmt.Sprint(input.Lines, input.Groups) != want {
			t.Errorf("%q: got %+v, %v; want %s", text, input, err, want)
		}
	}
}

func FuzzWeighted(f *testing.F) {
	for _, text := range []string{"h 1 2 0\n3 -1 0\n", "p wcnf 2 1 9\n9 1 0\n", "min: +2 x1 ;\n+1 x1 -3 ~x2 >= 1;\n", "p gcnf 1 1 1\n{1} 1 0\n"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		input, err := Read(strings.NewReader(text), ReadOptions{Weights: true, Lines: true, MaxLiterals: 1 << 16})
		if err == nil && input.Pins == nil && len(input.Lines) != input.Written().Len() {
			t.Errorf("%d lines for %d clauses", len(input.Lines), input.Written().Len())
		}
	})
}
