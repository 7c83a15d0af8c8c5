package command

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// miter joins two circuits at their inputs, and asks whether some pair of outputs can differ.
type miter struct {
	cnf.Formula
	paths  [2]string
	inputs []cnf.Pin
	// outputs has each circuit's, in the order of the first.
	outputs [2][]cnf.Pin
}

// readMiter compares the circuits at Path and OtherPath.
func (c *Config) readMiter(options cnf.ReadOptions) (*miter, error) {
	m := &miter{paths: [2]string{c.Path, c.OtherPath}}
	var circuits [2]*cnf.Input
	options.MaxLiterals /= 2
	for i, path := range m.paths {
		circuit, err := cnf.ReadFile(path, options)
		if err != nil {
			return nil, err
		} else if circuit.Pins == nil {
			return nil, fmt.Errorf("%s: this is CNF, and equiv compares circuits in AIGER", path)
		}
		circuits[i] = circuit
	}
	first, second := circuits[0], circuits[1]
	if first.Vars+second.Vars+len(first.Pins.Outputs) > cnf.MaxVars {
		return nil, fmt.Errorf("the two circuits together are beyond the limit of %d variables", cnf.MaxVars)
	}
	inputs, err := m.match("input", first.Pins.Inputs, second.Pins.Inputs, c.ByPosition)
	if err != nil {
		return nil, err
	}
	outputs, err := m.match("output", first.Pins.Outputs, second.Pins.Outputs, c.ByPosition)
	if err != nil {
		return nil, err
	}
	m.inputs, m.outputs = first.Pins.Inputs, [2][]cnf.Pin{first.Pins.Outputs, outputs}
	m.join(first, second, inputs)
	return m, nil
}

// match returns the second circuit's pins in the order of the first's, which gets the names that it lacks.
func (m *miter) match(kind string, first, second []cnf.Pin, byPosition bool) ([]cnf.Pin, error) {
	if len(first) != len(second) {
		return nil, fmt.Errorf("the circuits differ in their number of %ss: %s has %d, and %s has %d", kind, m.paths[0], len(first), m.paths[1], len(second))
	}
	hasName := func(pin cnf.Pin) bool { return pin.Name != "" }
	agree := slices.EqualFunc(first, second, func(a, b cnf.Pin) bool { return a.Name == b.Name || !hasName(a) || !hasName(b) })
	if agree || byPosition {
		for i := range first {
			first[i].Name = cmp.Or(first[i].Name, second[i].Name, kind[:1]+strconv.Itoa(i))
		}
		return second, nil
	}
	const advice = "give both circuits the same names, or pass -by-position"
	byName, matched := map[string]cnf.Pin{}, make([]cnf.Pin, len(first))
	for _, pin := range second {
		byName[pin.Name] = pin
	}
	for i, pin := range first {
		partner, found := byName[pin.Name]
		if !found || !hasName(pin) {
			return nil, fmt.Errorf("%s %d of %s, %q, has no partner of that name in %s; %s", kind, i, m.paths[0], pin.Name, m.paths[1], advice)
		}
		delete(byName, pin.Name)
		matched[i] = partner
	}
	return matched, nil
}

func (m *miter) join(first, second *cnf.Input, inputs []cnf.Pin) {
	gatesOf := func(circuit *cnf.Input) []cnf.Lit {
		return circuit.Lits[:len(circuit.Lits)-len(circuit.Pins.Outputs)-1]
	}
	m.Formula = cnf.Formula{Vars: first.Vars, Lits: gatesOf(first)}
	names := make([]cnf.Var, second.Vars+1)
	for i, pin := range inputs {
		names[pin.Lit.Var()] = m.inputs[i].Lit.Var()
	}
	for v := 1; v <= second.Vars; v++ {
		if names[v] == 0 {
			m.Vars++
			names[v] = cnf.Var(m.Vars)
		}
	}
	for _, l := range gatesOf(second) {
		m.Lits = append(m.Lits, l.On(names[l.Var()]))
	}
	var differences []cnf.Lit
	for i := range m.outputs[1] {
		other := &m.outputs[1][i].Lit
		*other = other.On(names[other.Var()])
		a, b, differs := m.outputs[0][i].Lit, *other, cnf.Var(m.Vars+1).Pos()
		m.Add(differs.Not(), a, b)
		m.Add(differs.Not(), a.Not(), b.Not())
		m.Add(differs, a.Not(), b)
		m.Add(differs, a, b.Not())
		differences = append(differences, differs)
	}
	m.Add(differences...)
}

func (m *miter) printAnswer(out io.Writer, answer run.Answer, withInputs bool) {
	if answer.Status == run.Unsatisfiable {
		fmt.Fprintln(out, "s EQUIVALENT")
		return
	}
	value := func(pin cnf.Pin) int { return map[bool]int{true: 1}[answer.Model.Holds(pin.Lit)] }
	for i, pin := range m.outputs[0] {
		if other := m.outputs[1][i]; value(pin) != value(other) {
			fmt.Fprintf(out, "c output %s is %d in %s and %d in %s\n", asWord(pin.Name), value(pin), asWord(m.paths[0]), value(other), asWord(m.paths[1]))
		}
	}
	fmt.Fprintln(out, "s NOT EQUIVALENT")
	for i := 0; i < len(m.inputs) && withInputs; i++ {
		fmt.Fprintln(out, "v", asWord(m.inputs[i].Name), value(m.inputs[i]))
	}
}

// asWord quotes a name that has a blank, or anything that a terminal might act on.
func asWord(name string) string {
	if quoted := strconv.Quote(name); quoted[1:len(quoted)-1] != name || strings.Contains(name, " ") {
		return quoted
	}
	return name
}
