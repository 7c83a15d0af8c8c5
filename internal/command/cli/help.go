package cli

import (
	"flag"
	"fmt"
	"go/doc/comment"
	"slices"
	"strings"
)

const (
	helpWidth  = 100
	helpColumn = 26 // where the second of two columns starts
	tuningNote = "Turn a switch off with -NAME=false."
)

func (d defined) help() string {
	text := "Usage: " + strings.Join(d.forms(), "\n       ") + "\n\n" + wrap(d.About, 0)
	if len(d.Subcommands) > 0 {
		text += "\nCommands:\n"
	}
	for _, sub := range d.Subcommands {
		text += twoColumns(sub.Name, sub.Summary)
	}
	text += groupsHelp(d.flags.groupsOf(ordinary, spellings))
	if len(d.Examples) > 0 {
		text += "\nExamples:\n  " + strings.Join(d.Examples, "\n  ") + "\n"
	}
	return text
}

func (d defined) tuningHelp() string {
	return wrap(tuningNote, 0) + groupsHelp(d.flags.groupsOf(tuning))
}

// forms returns the ways to call the command.
func (d defined) forms() (forms []string) {
	for _, arguments := range d.Usage {
		forms = append(forms, d.title+" "+arguments)
	}
	return forms
}

func groupsHelp(groups []group) (text string) {
	for _, g := range groups {
		text += "\n" + g.title + ":\n"
		if g.kind == spellings {
			text += wrap(strings.Join(namesOf(g.flags), " "), 2)
			continue
		}
		for _, f := range g.flags {
			text += twoColumns(g.describe(f))
		}
	}
	return text
}

func namesOf(flags []*flag.Flag) (names []string) {
	for _, f := range flags {
		names = append(names, "-"+f.Name)
	}
	return names
}

// describe returns a flag with its argument, and its help with its default.
func (g group) describe(f *flag.Flag) (synopsis, help string) {
	_, help = flag.UnquoteUsage(f)
	value := f.DefValue
	// Except in tuning, a zero means that the flag is not in use.
	if value != "" && (g.kind == tuning || !slices.Contains([]string{"0", "0s", "false"}, value)) && !strings.Contains(help, "default") {
		help += " (default " + value + ")"
	}
	return strings.TrimSpace("-" + f.Name + " " + argumentOf(f)), help
}

func twoColumns(term, meaning string) string {
	if len(term) > helpColumn-4 {
		return "  " + term + "\n" + wrap(meaning, helpColumn)
	}
	return fmt.Sprintf("  %-*s%s", helpColumn-2, term, strings.TrimLeft(wrap(meaning, helpColumn), " "))
}

// wrap breaks paragraphs into lines that start in the given column. An indented paragraph keeps its lines.
func wrap(text string, column int) string {
	printer := comment.Printer{TextPrefix: strings.Repeat(" ", column), TextCodePrefix: "  ", TextWidth: helpWidth - column}
	return string(printer.Text(new(comment.Parser).Parse(text)))
}
