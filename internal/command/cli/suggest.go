package cli

import (
	"fmt"
	"slices"
	"strings"
)

// synonyms maps what other solvers call a flag to its name here.
var synonyms = map[string]string{
	"-j": "-np", "-threads": "-np", "-cores": "-np", "-t": "-timeout", "-time-limit": "-timeout",
	"-q": "-quiet", "-drat": "-proof", "-output": "-o",
}

// missing has the names that users try for features which do not exist. The nearest flag would be a tuning option.
var missing = map[string]string{"-backbone": "list the literals that hold in every model", "-minimize": "minimise a cost, a model or a core"}

// explainFlagError adds the way out to an error of package flag.
func explainFlagError(err error, d defined, program Command) error {
	typed, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: ")
	if !unknown {
		return fmt.Errorf("%w; see %s -help", err, d.title)
	}
	if feature := missing[typed]; feature != "" {
		return fmt.Errorf("there is no flag %s, and lasolve cannot %s; for options of the search, see %s -help-tuning", typed, feature, program.Name)
	}
	names := d.flagNames()
	meant := synonyms[typed]
	if !slices.Contains(names, meant) {
		meant = nearest(typed, names)
	}
	if meant != "" {
		return fmt.Errorf("there is no flag %s; did you mean %s?", typed, meant)
	}
	for _, other := range defineAll(program) {
		if slices.Contains(other.flagNames(), typed) {
			return fmt.Errorf("%s is a flag of %s, not of %s; see %[3]s -help", typed, other.title, d.title)
		}
	}
	return fmt.Errorf("there is no flag %s; see %s -help", typed, d.title)
}

func (d defined) flagNames() []string {
	names := []string{"-help"}
	for _, e := range d.flags.entries() {
		names = append(names, e.name)
	}
	return names
}

// nearest returns the name that typed most likely stands for, or "". Ties go to
// the earlier name.
func nearest(typed string, names []string) string {
	typed = strings.ToLower(typed)
	letters := len(strings.TrimPrefix(typed, "-"))
	best, bestSlips := "", min((letters+1)/3, 2)+1
	for _, name := range names {
		count := slips(typed, name)
		if letters >= 3 && strings.HasPrefix(name, typed) || len(name) > 2 && strings.TrimRight(typed, "0123456789") == name {
			count = min(count, 1) // cut short, or run into its number
		}
		if count < bestSlips {
			best, bestSlips = name, count
		}
	}
	return best
}

// slips counts the letters to add, drop, change or swap to turn a into b.
func slips(a, b string) int {
	var twoBack, previous []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = previous[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(twoBack[j-2], previous[j], row[j-1])
			default:
				row[j] = 1 + min(previous[j-1], previous[j], row[j-1])
			}
		}
		twoBack, previous = previous, row
	}
	return previous[len(b)]
}
