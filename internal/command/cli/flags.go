package cli

import (
	"flag"
	"fmt"
	"slices"
	"strings"
)

// Flags is a flag set in groups. A flag's help names its argument in backquotes,
// and may end with the words that it takes, as in "the `order`: up, down".
type Flags struct {
	*flag.FlagSet
	// groups ends with the one that takes the flags which are defined next.
	groups      []group
	grouped     map[string]bool
	wantsTuning bool
}

type group struct {
	title string
	kind  kind
	flags []*flag.Flag
}

type kind int

const (
	ordinary kind = iota
	spellings
	tuning
)

// Group puts the flags that are defined next under a title.
func (f *Flags) Group(title string) { f.startGroup(title, ordinary) }

// Spellings is Group for other programs' flags. The help only names them, and they are never suggested or completed.
func (f *Flags) Spellings(title string) { f.startGroup(title, spellings) }

// Tuning is Group for options that only -help-tuning lists. The first call adds that flag to the open group.
func (f *Flags) Tuning(title string) {
	if f.Lookup("help-tuning") == nil {
		f.BoolVar(&f.wantsTuning, "help-tuning", false, "list the tuning options")
	}
	f.startGroup(title, tuning)
}

func (f *Flags) startGroup(title string, k kind) {
	last := &f.groups[len(f.groups)-1]
	f.VisitAll(func(defined *flag.Flag) {
		if !f.grouped[defined.Name] {
			f.grouped[defined.Name] = true
			last.flags = append(last.flags, defined)
		}
	})
	f.groups = append(f.groups, group{title: title, kind: k})
}

// groupsOf leaves out the empty ones.
func (f *Flags) groupsOf(kinds ...kind) []group {
	return slices.DeleteFunc(slices.Clone(f.groups), func(g group) bool { return g.flags == nil || !slices.Contains(kinds, g.kind) })
}

func (f *Flags) flagsOf(kinds ...kind) (flags []*flag.Flag) {
	for _, g := range f.groupsOf(kinds...) {
		flags = append(flags, g.flags...)
	}
	return flags
}

// parse returns the arguments that are not flags; flags may follow them.
func (f *Flags) parse(args []string) (operands []string, err error) {
	for {
		if err := f.Parse(args); err != nil {
			return nil, err
		}
		rest := f.Args()
		used := args[:len(args)-len(rest)]
		for i := 1; i < len(used); i++ {
			// This keeps "-stats -q" from writing a file named "-q".
			if name, value := used[i-1], used[i]; len(value) > 1 && value[0] == '-' && takesPath(f.typed(name)) {
				return nil, fmt.Errorf("%s needs a name after it, and %s looks like a flag; say ./%[2]s for a file of that name", name, value)
			}
		}
		if len(rest) == 0 || len(used) > 0 && used[len(used)-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

// typed returns the flag that a word names with one dash or two, or nil.
func (f *Flags) typed(word string) *flag.Flag {
	if !strings.HasPrefix(word, "-") {
		return nil
	}
	return f.Lookup(strings.TrimLeft(word, "-"))
}

func takesPath(f *flag.Flag) bool {
	return f != nil && slices.ContainsFunc([]string{"FILE", "DIR", "FOLDER", "PROGRAM", "PATH"}, func(word string) bool { return strings.Contains(argumentOf(f), word) })
}

// argumentOf is empty for a switch.
func argumentOf(f *flag.Flag) string {
	argument, _ := flag.UnquoteUsage(f)
	return strings.ToUpper(argument)
}
