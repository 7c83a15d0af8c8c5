// Package cli runs a table of commands. The help, the man page, the shell
// completions and the suggestions for a mistyped word all come from that table.
package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/words"
)

// Command is a program, or one of its subcommands.
type Command struct {
	Name string
	// Summary is a phrase in lower case.
	Summary string
	// Usage lists the forms of the arguments.
	Usage []string
	// About has the form of a Go doc comment: paragraphs are wrapped anew, and an indented one keeps its lines.
	About    string
	Examples []string
	// Operands lists words to complete in place of file names.
	Operands []string
	// Environment lists the variables that set flags before the arguments do. Later ones win.
	Environment []Variable
	// Define adds the flags and does nothing else, since it also runs for the manual.
	Define      func(*Flags) Run
	Subcommands []Command
}

// Variable is one of the environment. It holds the value of Flag, or without one any flags.
type Variable struct{ Name, Flag string }

// Run does a command's work once its flags are set. With an error, the exit code is at least 1.
type Run func(operands []string) (exitCode int, err error)

// exitBrokenPipe is what a shell reports of a process that SIGPIPE has killed.
const exitBrokenPipe = 128 + 13

// Main runs the program on the arguments of the process, and exits.
func Main(program Command) {
	interrupt.Listen()
	code, err := execute(program, os.Args[1:], output.Stdout)
	if errors.Is(err, output.ErrStdoutClosed) {
		code = exitBrokenPipe
	} else if err != nil {
		fmt.Fprintf(output.Stderr, "%s: %v\n", program.Name, err)
		code = max(code, 1)
	}
	os.Exit(code)
}

// defined is a command with its flags.
type defined struct {
	Command
	// title is the words that call it, such as "lasolve check".
	title string
	flags *Flags
	run   Run
}

func define(c Command, title string) defined {
	flags := &Flags{FlagSet: flag.NewFlagSet("", flag.ContinueOnError), groups: []group{{title: "Flags"}}, grouped: map[string]bool{}}
	flags.SetOutput(io.Discard)
	flags.Usage = func() {}
	run := c.Define(flags)
	flags.Group("") // This ends the last group.
	return defined{c, title, flags, run}
}

func defineSubcommand(program, sub Command) defined { return define(sub, program.Name+" "+sub.Name) }

// defineProgram adds the flags that every program has.
func defineProgram(program Command, stdout io.Writer) defined {
	d := define(program, program.Name)
	d.flags.Group("About " + program.Name)
	version := d.flags.Bool("version", false, "print the version")
	man := d.flags.Bool("man", false, "print the man page, as roff")
	shell := d.flags.String("completion", "", "print the completions for a `shell`: bash, zsh, fish")
	d.flags.Group("")
	work := d.run
	d.run = func(operands []string) (int, error) {
		switch {
		case *version:
			return show(stdout, program.Name+" "+versionAndPlatform()+"\n")
		case *man:
			return show(stdout, manPage(defineAll(program)))
		case *shell != "":
			return 0, writeCompletion(stdout, program, *shell)
		}
		return work(operands)
	}
	return d
}

// defineAll returns the program and then its subcommands.
func defineAll(program Command) []defined {
	all := []defined{defineProgram(program, io.Discard)}
	for _, sub := range program.Subcommands {
		all = append(all, defineSubcommand(program, sub))
	}
	return all
}

func execute(program Command, args []string, stdout io.Writer) (int, error) {
	if len(args) > 0 && args[0] == cobra.ShellCompRequestCmd {
		return 0, answerShell(stdout, program, args)
	}
	d, args, err := choose(program, args, stdout)
	if err != nil {
		return 1, err
	}
	for _, v := range d.Environment {
		if err := d.takeVariable(v, program); err != nil {
			return 1, err
		}
	}
	operands, err := d.flags.parse(args)
	if errors.Is(err, flag.ErrHelp) {
		return show(stdout, d.help())
	} else if err != nil {
		return 1, explainFlagError(err, d, program)
	}
	if d.flags.wantsTuning {
		return show(stdout, d.tuningHelp())
	}
	if len(operands) > 0 && slices.Contains(d.subcommandNames(), operands[0]) && !exists(operands[0]) {
		return 1, fmt.Errorf("the command comes before its flags, as in: %s %s -help", program.Name, operands[0])
	}
	return d.run(operands)
}

func (d defined) takeVariable(v Variable, program Command) error {
	text := os.Getenv(v.Name)
	if text == "" {
		return nil
	}
	if v.Flag != "" {
		if err := d.flags.Set(v.Flag, text); err != nil {
			return fmt.Errorf("%s is %q; %w", v.Name, text, err)
		}
		return nil
	}
	args, err := words.Split(text)
	if err != nil {
		return fmt.Errorf("%s: %w", v.Name, err)
	}
	operands, err := d.flags.parse(args)
	if err != nil {
		return fmt.Errorf("%s: %w", v.Name, explainFlagError(err, d, program))
	}
	if len(operands) > 0 {
		return fmt.Errorf("%s holds only flags, and %q is none", v.Name, operands[0])
	}
	return nil
}

// choose returns the command that the first argument names, and its arguments.
func choose(program Command, args []string, stdout io.Writer) (defined, []string, error) {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return defineProgram(program, stdout), args, nil
	}
	word, names := args[0], program.subcommandNames()
	if i := slices.Index(names, word); i >= 0 {
		return defineSubcommand(program, program.Subcommands[i]), args[1:], nil
	}
	switch meant := nearest(word, names); {
	case exists(word) || strings.ContainsAny(word, `./\`):
	case word == "help":
		return choose(program, append(slices.Clone(args[1:]), "-help"), stdout)
	case word == "version":
		args = []string{"-version"}
	case meant != "":
		return defined{}, nil, fmt.Errorf("there is no command or file %q; did you mean %s %s?", word, program.Name, meant)
	}
	return defineProgram(program, stdout), args, nil
}

func (c Command) subcommandNames() (names []string) {
	for _, sub := range c.Subcommands {
		names = append(names, sub.Name)
	}
	return names
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func show(stdout io.Writer, text string) (int, error) {
	_, err := io.WriteString(stdout, text)
	return 0, err
}
