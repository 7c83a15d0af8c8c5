package cli

import (
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// writeCompletion writes the script that has a shell ask the program for completions.
func writeCompletion(w io.Writer, program Command, shell string) error {
	root := &cobra.Command{Use: program.Name}
	switch shell {
	case "bash":
		return root.GenBashCompletionV2(w, true)
	case "zsh":
		return root.GenZshCompletion(w)
	case "fish":
		return root.GenFishCompletion(w, true)
	}
	return fmt.Errorf("-completion %s: want bash, zsh or fish", shell)
}

// answerShell answers a request of those scripts. Cobra is not told the flags, since it would write them with two dashes.
func answerShell(w io.Writer, program Command, request []string) error {
	root := &cobra.Command{Use: program.Name, DisableFlagParsing: true, CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true}}
	root.ValidArgsFunction = func(_ *cobra.Command, before []string, word string) ([]string, cobra.ShellCompDirective) {
		return slices.DeleteFunc(candidates(program, before, word), func(c string) bool { return !strings.HasPrefix(c, word) }), cobra.ShellCompDirectiveDefault
	}
	root.SetArgs(request)
	root.SetOut(w)
	return root.Execute()
}

// candidates returns the words that may follow those before, some with a tab and a description.
// If none of them completes the word, the shell offers file names.
func candidates(program Command, before []string, word string) (words []string) {
	d, _, err := choose(program, before, io.Discard)
	switch {
	case err != nil:
	case strings.HasPrefix(word, "-"):
		for _, f := range d.flags.flagsOf(ordinary, tuning) {
			_, help := flag.UnquoteUsage(f)
			words = append(words, "-"+f.Name+"\t"+help)
		}
		words = append(words, "-help\tprint the help")
	case len(before) == 0:
		// A file's name may start as a command does.
		files, _ := filepath.Glob(word + "*")
		words = program.subcommandNames()
		if slices.ContainsFunc(words, func(name string) bool { return strings.HasPrefix(name, word) }) {
			words = append(words, files...)
		}
	default:
		f := d.flags.typed(before[len(before)-1])
		if f == nil || argumentOf(f) == "" {
			return slices.Clone(d.Operands)
		}
		if choices := regexp.MustCompile(`: ([\w-]+(?:, [\w-]+)+)$`).FindStringSubmatch(f.Usage); choices != nil {
			words = strings.Split(choices[1], ", ")
		}
	}
	return words
}
