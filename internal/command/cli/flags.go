package cli

import (
	"flag"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Flags is a flag set in groups. A flag's help names its argument in backquotes,
// and may end with the words that it takes, as in "the `order`: up, down".
type Flags struct {
	*flag.FlagSet
	groups      []group
	grouped     map[string]bool
	wantsTuning bool
	tuningNote  string
}

// Topic is a group of tuning options. Names is a regular expression for their whole names.
type Topic struct{ Title, Names string }

type group struct {
	title             string
	tuning, spellings bool
	entries           []entry
	// names, if set, picks the group's flags.
	names *regexp.Regexp
}

// entry is a flag as the manual shows it.
type entry struct {
	// name has its dash. A switch has no argument.
	name, argument, help string
	choices              []string
}

func newFlags() *Flags {
	f := &Flags{FlagSet: flag.NewFlagSet("", flag.ContinueOnError), groups: []group{{title: "Flags"}}, grouped: map[string]bool{}}
	f.SetOutput(io.Discard)
	f.Usage = func() {}
	return f
}

// Group puts the flags that are defined next under a title.
func (f *Flags) Group(title string) {
	f.closeGroup()
	f.groups = append(f.groups, group{title: title})
}

// Spellings is Group for other programs' flags. The help only names them, and they are never suggested or completed.
func (f *Flags) Spellings(title string) {
	f.closeGroup()
	f.groups = append(f.groups, group{title: title, spellings: true})
}

// Tuning ends the open group with -help-tuning, which alone lists the flags that are
// defined next: after the note, and each under the first topic that matches it.
func (f *Flags) Tuning(note string, topics ...Topic) {
	f.BoolVar(&f.wantsTuning, "help-tuning", false, "list the tuning options")
	f.closeGroup()
	f.tuningNote = note
	for _, topic := range topics {
		f.groups = append(f.groups, group{title: topic.Title, tuning: true, names: regexp.MustCompile("^(?:" + topic.Names + ")$")})
	}
	f.groups = append(f.groups, group{title: "Other options", tuning: true})
}

func (f *Flags) closeGroup() {
	last := len(f.groups) - 1
	f.VisitAll(func(defined *flag.Flag) {
		if f.grouped[defined.Name] {
			return
		}
		f.grouped[defined.Name] = true
		i := slices.IndexFunc(f.groups, func(g group) bool { return g.names != nil && g.names.MatchString(defined.Name) })
		if i < 0 || !f.groups[last].tuning {
			i = last
		}
		f.groups[i].entries = append(f.groups[i].entries, describe(defined, f.groups[i].tuning))
	})
}

// listed returns the tuning groups or the others, without the empty ones.
func (f *Flags) listed(tuning bool) []group {
	return slices.DeleteFunc(slices.Clone(f.groups), func(g group) bool { return g.tuning != tuning || len(g.entries) == 0 })
}

// entries returns the flags that are suggested and completed.
func (f *Flags) entries() (all []entry) {
	for _, g := range slices.Concat(f.listed(false), f.listed(true)) {
		if !g.spellings {
			all = append(all, g.entries...)
		}
	}
	return all
}

var closingChoices = regexp.MustCompile(`: ([\w-]+(?:, [\w-]+)+)$`)

func describe(f *flag.Flag, tuning bool) entry {
	argument, help := flag.UnquoteUsage(f)
	e := entry{name: "-" + f.Name, argument: strings.ToUpper(argument), help: help}
	if match := closingChoices.FindStringSubmatch(help); match != nil {
		e.choices = strings.Split(match[1], ", ")
	}
	value := f.DefValue
	if several, ok := f.Value.(interface{ Defaults() string }); ok {
		value = several.Defaults()
	}
	// Elsewhere a zero means that the flag is not in use.
	if value != "" && (tuning || !slices.Contains([]string{"0", "0s", "false"}, value)) && !strings.Contains(help, "default") {
		e.help += " (default " + value + ")"
	}
	return e
}

func (e entry) synopsis() string { return strings.TrimSpace(e.name + " " + e.argument) }

func (e entry) takesPath() bool {
	return slices.ContainsFunc([]string{"FILE", "DIR", "FOLDER", "PROGRAM", "PATH"}, func(word string) bool { return strings.Contains(e.argument, word) })
}

// parse returns the arguments that are not flags; flags may follow them.
func (f *Flags) parse(args []string) (operands []string, err error) {
	for {
		if err := f.Parse(args); err != nil {
			return nil, err
		}
		rest := f.Args()
		if err := f.refuseFlagAsPath(args[:len(args)-len(rest)]); err != nil {
			return nil, err
		}
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

// refuseFlagAsPath keeps "-stats -q" from writing a file named "-q".
func (f *Flags) refuseFlagAsPath(args []string) error {
	for i := 1; i < len(args); i++ {
		name, value := args[i-1], args[i]
		defined := f.Lookup(strings.TrimLeft(name, "-"))
		if defined != nil && name[0] == '-' && describe(defined, false).takesPath() && len(value) > 1 && value[0] == '-' {
			return fmt.Errorf("%s needs a name after it, and %s looks like a flag; say ./%[2]s for a file of that name", name, value)
		}
	}
	return nil
}
