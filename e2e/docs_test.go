package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// page is a page of the manual.
type page struct {
	path   string
	prose  string // all outside the fences
	fences []fence
}

type fence struct{ kind, text string }

func readPage(t *testing.T, path string) page {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p, inFence := page{path: path}, false
	for line := range strings.Lines(string(text)) {
		switch kind, isMark := strings.CutPrefix(strings.TrimSpace(line), "```"); {
		case isMark:
			if inFence = !inFence; inFence {
				p.fences = append(p.fences, fence{kind: kind})
			}
		case inFence:
			p.fences[len(p.fences)-1].text += line
		default:
			p.prose += line
		}
	}
	return p
}

// manual returns the README, and then the other pages.
func manual(t *testing.T) (pages []page) {
	t.Helper()
	paths, err := filepath.Glob("../docs/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	for _, path := range append([]string{"../README.md"}, paths...) {
		pages = append(pages, readPage(t, path))
	}
	return pages
}

// captures returns the first group of each match.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func (p page) links() []string { return captures(`\]\(([^):]+)\)`, p.prose) }

func (p page) anchors() (anchors []string) {
	for _, heading := range captures(`(?m)^#+ (.*)`, p.prose) {
		anchors = append(anchors, regexp.MustCompile(`[^\pL\d_-]`).ReplaceAllString(strings.ReplaceAll(strings.ToLower(heading), " ", "-"), ""))
	}
	return anchors
}

// code returns the spans in backquotes and the commands in fences.
func (p page) code() []string {
	code := captures("`([^`]+)`", strings.ReplaceAll(p.prose, "\n", " "))
	for _, f := range p.fences {
		if f.kind == "sh" || f.kind == "console" {
			code = append(code, captures(`(?m)^(?:\S*\$ )?([^#\n]+)`, strings.ReplaceAll(f.text, "\\\n", " "))...)
		}
	}
	return code
}

func TestDocsLinksResolve(t *testing.T) {
	pages := manual(t)
	for _, p := range pages {
		for _, link := range p.links() {
			name, anchor, _ := strings.Cut(link, "#")
			target := filepath.Join(filepath.Dir(p.path), name)
			if name == "" {
				target = p.path
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s: the link %s leads nowhere", p.path, link)
			}
		}
	}
	for _, p := range pages[1:] {
		if !slices.Contains(pages[0].links(), "docs/"+filepath.Base(p.path)) {
			t.Errorf("the README does not link %s", p.path)
		}
	}
}

// A command in an unmarked block would escape the tests.
func TestDocsMarkTheirBlocks(t *testing.T) {
	for _, p := range manual(t) {
		for _, line := range captures(`\n\n    (\S.*)`, p.prose) {
			t.Errorf("%s: put %q in a fence", p.path, line)
		}
		for _, f := range p.fences {
			if f.kind == "" {
				t.Errorf("%s: mark the fence of %.40q as sh, console or text", p.path, f.text)
			}
		}
	}
}

// listedFlags returns the flags that each command lists under the given help flags.
func listedFlags(t *testing.T, helps ...string) map[string][]string {
	t.Helper()
	commands := []string{"lasolve", "incarnation"}
	for _, sub := range captures(`(?m)^  ([a-z]+)   `, run(t, "", "-help").stdout) {
		commands = append(commands, "lasolve "+sub)
	}
	flags := map[string][]string{}
	for _, command := range commands {
		words := strings.Fields(command)
		flags[command] = []string{"-help"}
		for _, help := range helps {
			listing := runProgram(t, filepath.Join(filepath.Dir(binary), words[0]), "", append(words[1:], help)...).stdout
			flags[command] = append(flags[command], captures(`(?m)^  (-\S+)`, listing)...)
			// Other solvers' flags stand several to a line.
			for _, line := range captures(`(?m)^  (-\S+(?: -\S+)+)$`, listing) {
				flags[command] = append(flags[command], strings.Fields(line)...)
			}
		}
	}
	return flags
}

const flagPattern = `(?:^|[ \[])(-[a-z][a-z0-9-]*)(?:$|[=,\]]|\b )`

// flagsIn doubles the blanks, since a match takes those on both of its sides.
func flagsIn(code string) []string { return captures(flagPattern, strings.ReplaceAll(code, " ", "  ")) }

func TestDocsNameRealFlagsAndTargets(t *testing.T) {
	known := listedFlags(t, "-help", "-help-tuning")
	// A flag that stands alone may belong to any command, or to the simulator.
	anywhere := slices.Concat(slices.Collect(maps.Values(known))...)
	for _, name := range captures(`flags\.\w+\([^"]*"([\w-]+)"`, readPage(t, "../internal/tools/scale/main.go").prose) {
		anywhere = append(anywhere, "-"+name)
	}
	targets := captures(`(?m)^([\w-]+):`, readPage(t, "../Makefile").prose)
	call := regexp.MustCompile(`(?:^|[ /('=])(lasolve|incarnation) (\w*)([^|;&']*)`)
	for _, p := range manual(t) {
		expect := func(what string, words, valid []string) {
			for _, word := range words {
				if !slices.Contains(valid, word) {
					t.Errorf("%s: %s has no %s", p.path, what, word)
				}
			}
		}
		for _, code := range p.code() {
			calls := call.FindAllStringSubmatch(code, -1)
			for _, match := range calls {
				command := match[1] + " " + match[2]
				if known[command] == nil {
					command = match[1]
				}
				expect(command, flagsIn(match[3]), known[command])
			}
			if calls == nil && strings.HasPrefix(code, "-") {
				expect("lasolve", flagsIn(strings.Split(code, "'")[0]), anywhere)
			}
			for _, words := range captures(`^(?:sudo )?make((?: [a-z][a-z-]*)+)`, code) {
				expect("the Makefile", strings.Fields(words), targets)
			}
		}
	}
}

func TestDocsNameEveryFlagOfTheHelp(t *testing.T) {
	var named []string
	for _, p := range manual(t) {
		named = append(named, flagsIn(strings.ReplaceAll(strings.Join(p.code(), " "), "--", "-"))...)
	}
	for command, flags := range listedFlags(t, "-help") {
		if len(flags) < 2 {
			t.Errorf("%s -help lists no flags", command)
		}
		for _, name := range flags {
			if !slices.Contains(named, name) {
				t.Errorf("no page names %s of %s", name, command)
			}
		}
	}
}

// The Go programs run here. Package clients builds and runs the first program of each other language in calling.md.
func TestDocsHaveNoUntestedProgram(t *testing.T) {
	left := map[string]bool{"c": true, "python": true, "lean": true}
	for _, p := range manual(t) {
		for _, f := range p.fences {
			switch {
			case slices.Contains([]string{"sh", "console", "text", "go"}, f.kind):
			case left[f.kind] && filepath.Base(p.path) == "calling.md":
				delete(left, f.kind)
			default:
				t.Errorf("%s: no test runs the %s block %.40q", p.path, f.kind, f.text)
			}
		}
	}
	for language := range left {
		t.Errorf("calling.md has no program in %s", language)
	}
}

// A program must print what the comments after its calls of fmt say.
func TestDocsGoProgramsRun(t *testing.T) {
	programs := 0
	for _, p := range manual(t) {
		for _, f := range p.fences {
			if f.kind != "go" {
				continue
			}
			programs++
			want := strings.Join(captures(`(?m)^\s*fmt\.Print.*// (.*)$`, f.text), "\n") + "\n"
			got := runProgram(t, "go", "", "run", "-pgo=off", writeFile(t, "main.go", f.text))
			if got.code != 0 || got.stdout != want {
				t.Errorf("%s: the program exits with %d and prints\n%s%s\nwant\n%s", p.path, got.code, got.stdout, got.stderr, want)
			}
		}
	}
	if programs == 0 {
		t.Error("the manual has no Go program")
	}
}
