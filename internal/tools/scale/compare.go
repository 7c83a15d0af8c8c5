package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/tools/ratio"
)

// row is a line of a table, by the names of its columns.
type row map[string]string

// table has its rows by formula and shuffle.
type table map[[2]string]row

func readTable(path string) (table, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = '\t', len(columns), true
	lines, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	t := table{}
	for _, line := range slices.DeleteFunc(lines, func(line []string) bool { return slices.Equal(line, columns) }) {
		r := row{}
		for i, name := range columns {
			r[name] = line[i]
		}
		key := [2]string{r["formula"], r["shuffle"]}
		if t[key] != nil {
			return nil, fmt.Errorf("%s has two rows for %s, shuffle %s; give -np one number", path, key[0], key[1])
		}
		t[key] = r
	}
	return t, nil
}

// logCost counts a run without an answer twice, as PAR-2 does.
func (r row) logCost(column string) float64 {
	const least = 0.01
	cost, _ := strconv.ParseFloat(r[column], 64)
	if r["result"] == string(run.Unknown) {
		cost *= 2
	}
	return math.Log(max(cost, least))
}

func compareFiles(out io.Writer, paths []string) error {
	if len(paths) != 2 {
		return errors.New("-compare takes two tables")
	}
	before, err := readTable(paths[0])
	after, failure := readTable(paths[1])
	if err = errors.Join(err, failure); err != nil {
		return err
	}
	return compare(out, before, after)
}

// compare takes all cuts and shuffles of a formula as one sample, since a change tends to move them together.
func compare(out io.Writer, before, after table) error {
	answers := map[string]string{}
	for _, r := range slices.Concat(slices.Collect(maps.Values(before)), slices.Collect(maps.Values(after))) {
		if name, result := r["formula"], r["result"]; result != string(run.Unknown) {
			if answers[name] != "" && answers[name] != result {
				return fmt.Errorf("the answers on %s differ", name)
			}
			answers[name] = result
		}
	}
	report := "files\truns\tseconds\tconflicts\treal seconds\n"
	for _, class := range []string{string(run.Unsatisfiable), string(run.Satisfiable), "all"} {
		byOrigin, runs := map[string][][2]row{}, 0
		for key, r := range after {
			if answer := answers[key[0]]; before[key] != nil && (answer == class || class == "all") {
				origin, _, _ := strings.Cut(key[0], cutMark)
				byOrigin[origin], runs = append(byOrigin[origin], [2]row{before[key], r}), runs+1
			}
		}
		if runs > 0 {
			report += fmt.Sprintf("%s\t%d\t%v\t%v\t%v\n", class, runs, ratioOf("seconds", byOrigin), ratioOf("conflicts", byOrigin), ratioOf("real seconds", byOrigin))
		} else if class == "all" {
			return errors.New("the tables have no run in common")
		}
	}
	_, err := io.WriteString(out, report)
	return err
}

func ratioOf(column string, byOrigin map[string][][2]row) ratio.Estimate {
	var means [2][]float64
	for _, pairs := range byOrigin {
		for side := range means {
			sum := 0.0
			for _, pair := range pairs {
				sum += pair[side].logCost(column)
			}
			means[side] = append(means[side], math.Exp(sum/float64(len(pairs))))
		}
	}
	return ratio.Geometric(means[1], means[0])
}
