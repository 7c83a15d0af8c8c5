package generate

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
)

// maxLiterals bounds a formula made by name to 2 GiB, so that a mistyped
// argument does not exhaust memory.
const maxLiterals = 1 << 29

type parameter struct {
	name      string
	low, high uint64
}

type family struct {
	name, about string
	parameters  []parameter
	// literals estimates the formula's size from above, closing zeros included.
	literals func(a []float64) float64
	build    func(seed uint64, a []uint64) (*cnf.Formula, error)
}

func count(name string, low uint64) parameter { return parameter{name, low, cnf.MaxVars} }

func cube(x float64) float64 { return x * x * x }

func binomial(n, k float64) float64 {
	ways := 1.0
	for i := range int(k) {
		ways *= max(0, n-float64(i)) / float64(i+1)
	}
	return ways
}

var families = []family{
	{"random", "uniform random K-SAT", []parameter{{"K", 1, 100}, count("VARS", 1), count("CLAUSES", 0)},
		func(a []float64) float64 { return (a[0] + 1) * a[2] },
		func(seed uint64, a []uint64) (*cnf.Formula, error) {
			if a[0] > a[1] {
				return nil, fmt.Errorf("random: a clause cannot have %d different variables out of %d", a[0], a[1])
			}
			return Random(seed, int(a[0]), int(a[1]), int(a[2])), nil
		}},
	{"pigeonhole", "HOLES+1 pigeons, no two in a hole; unsatisfiable", []parameter{count("HOLES", 1)},
		func(a []float64) float64 { return 1.5 * cube(a[0]+1) },
		func(_ uint64, a []uint64) (*cnf.Formula, error) { return Pigeonhole(int(a[0])), nil }},
	{"tseitin", "parity on a random 4-regular graph; unsatisfiable", []parameter{count("VERTICES", 5)},
		func(a []float64) float64 { return 40 * a[0] },
		func(seed uint64, a []uint64) (*cnf.Formula, error) { return Tseitin(seed, int(a[0])), nil }},
	{"waerden", "two-colour 1..N without progressions of J and of K", []parameter{count("J", 2), count("K", 2), count("N", 1)},
		func(a []float64) float64 { return 3 * a[2] * a[2] },
		func(_ uint64, a []uint64) (*cnf.Formula, error) { return Waerden(int(a[0]), int(a[1]), int(a[2])), nil }},
	{"ramsey", "a graph on N vertices with no clique of R, no independent set of S", []parameter{{"R", 2, 100}, {"S", 2, 100}, count("N", 1)},
		func(a []float64) float64 {
			return a[2]*a[2] + a[0]*a[0]*binomial(a[2], a[0]) + a[1]*a[1]*binomial(a[2], a[1])
		},
		func(_ uint64, a []uint64) (*cnf.Formula, error) { return Ramsey(int(a[0]), int(a[1]), int(a[2])), nil }},
	{"queens", "N queens; satisfiable unless N is 2 or 3", []parameter{count("N", 1)},
		func(a []float64) float64 { return 5 * cube(a[0]) },
		func(_ uint64, a []uint64) (*cnf.Formula, error) { return Queens(int(a[0])), nil }},
	{"multiplier", "a*b differs from b*a; unsatisfiable", []parameter{count("BITS", 1)},
		func(a []float64) float64 { return 120 * a[0] * a[0] },
		func(_ uint64, a []uint64) (*cnf.Formula, error) { return Multiplier(int(a[0])), nil }},
	{"factoring", "N is a product; unsatisfiable if N is prime", []parameter{{"N", 2, math.MaxUint64}},
		func([]float64) float64 { return 60 * 32 * 64 },
		func(_ uint64, a []uint64) (*cnf.Formula, error) { return Factoring(a[0]), nil }},
	{"circuit", "a constrained circuit, about 4 clauses a gate; satisfiable", []parameter{count("GATES", 1)},
		func(a []float64) float64 { return 16 * a[0] },
		func(seed uint64, a []uint64) (*cnf.Formula, error) { return Circuit(seed, int(a[0])), nil }},
}

func (f family) synopsis() string {
	words := []string{f.name}
	for _, p := range f.parameters {
		words = append(words, p.name)
	}
	return strings.Join(words, " ")
}

// Help lists the families that Named knows, one a line.
func Help() string {
	var text strings.Builder
	for _, f := range families {
		fmt.Fprintf(&text, "  %-22s %s\n", f.synopsis(), f.about)
	}
	return text.String()
}

// Names returns the families that Named knows.
func Names() (names []string) {
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

// Named makes a formula from a family's name and its arguments as typed.
func Named(seed uint64, name string, args []string) (*cnf.Formula, error) {
	for _, f := range families {
		if f.name == name {
			return f.generate(seed, args)
		}
	}
	return nil, fmt.Errorf("there is no family %q; choose from %s", name, strings.Join(Names(), ", "))
}

func (f family) generate(seed uint64, args []string) (*cnf.Formula, error) {
	if len(args) != len(f.parameters) {
		return nil, fmt.Errorf("wrong number of arguments: want %s", f.synopsis())
	}
	values, sizes := make([]uint64, len(args)), make([]float64, len(args))
	for i, p := range f.parameters {
		value, err := strconv.ParseUint(args[i], 10, 64)
		if err != nil || value < p.low || value > p.high {
			return nil, fmt.Errorf("%s: %s is %q; want a whole number from %d to %d", f.name, p.name, args[i], p.low, p.high)
		}
		values[i], sizes[i] = value, float64(value)
	}
	if literals := f.literals(sizes); literals > maxLiterals {
		return nil, fmt.Errorf("%s: the formula would have up to %.2g literals; the limit is %d", f.name, literals, maxLiterals)
	}
	return f.build(seed, values)
}
