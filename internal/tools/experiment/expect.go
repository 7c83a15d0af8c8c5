package experiment

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// applyExpected gives the instances their answers, classes and families from the tables.
func applyExpected(instances []*instance, tables []string, warn func(string)) error {
	byStem := map[string]store.Formula{}
	for _, table := range tables {
		if err := readKnown(table, byStem); err != nil {
			return err
		}
	}
	unlisted := 0
	for _, in := range instances {
		k, listed := lookUp(byStem, in.path)
		if !listed {
			unlisted++
		}
		in.Expected, in.Class, in.Family = k.Expected, k.Class, cmp.Or(k.Family, in.Family)
	}
	if unlisted > 0 && len(tables) > 0 {
		warn(fmt.Sprintf("-expect does not list %d of the %d files", unlisted, len(instances)))
	}
	return nil
}

// lookUp finds the line whose name is the longest tail of path.
func lookUp(byStem map[string]store.Formula, path string) (store.Formula, bool) {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	for tail, more := stem(path), true; more; _, tail, more = strings.Cut(tail, "/") {
		if k, listed := byStem[tail]; listed {
			return k, true
		}
	}
	return store.Formula{}, false
}

func readKnown(path string, byStem map[string]store.Formula) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("-expect: %w", err)
	}
	lines := strings.Split(strings.TrimPrefix(string(data), "\uFEFF"), "\n")
	header := splitCells(strings.ToLower(lines[0]))
	if !slices.Contains(header, "name") || !slices.Contains(header, "answer") {
		return fmt.Errorf("%s:1: the first line must name the columns, with tabs between, among them name and answer", path)
	}
	for i, line := range lines[1:] {
		if strings.TrimSpace(line) == "" {
			continue
		}
		if err := addKnown(byStem, header, splitCells(line)); err != nil {
			return fmt.Errorf("%s:%d: %w", path, i+2, err)
		}
	}
	return nil
}

var betweenCells = regexp.MustCompile(` *\t *`)

func splitCells(line string) []string { return betweenCells.Split(strings.Trim(line, " \r"), -1) }

func addKnown(byStem map[string]store.Formula, header, cells []string) error {
	cell := func(column string) string {
		if i := slices.Index(header, column); i >= 0 && i < len(cells) {
			return cells[i]
		}
		return ""
	}
	k := store.Formula{Class: cell("class"), Family: cell("family")}
	switch strings.ToUpper(cell("answer")) {
	case "SAT", "SATISFIABLE":
		k.Expected = store.Sat
	case "UNSAT", "UNSATISFIABLE":
		k.Expected = store.Unsat
	case "?", "UNKNOWN":
	default:
		return fmt.Errorf("the answer %q is not SAT, UNSAT or ?", cell("answer"))
	}
	name := stem(filepath.Clean(cell("name")))
	earlier := byStem[name].Expected
	k.Expected = cmp.Or(k.Expected, earlier)
	if earlier != "" && earlier != k.Expected {
		return fmt.Errorf("%q is listed as both SAT and UNSAT", name)
	}
	byStem[name] = k
	return nil
}
