//go:build peers

package cli

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// completed maps the start of a command line to the one word that completes it.
var completed = map[string]string{
	"tool -str": "-strategy", "tool f -viv": "-vivify", "tool -strategy d": "depth-first", "tool che": "check",
	"tool check -l": "-lrat", "tool check q": "queens", "tool cha": "chain.cnf",
}

// TestMain is the test program when a shell calls it by that name.
func TestMain(m *testing.M) {
	if os.Args[0] == "tool" || strings.HasSuffix(os.Args[0], "/tool") {
		Main(testProgram(new(string)))
	}
	m.Run()
}

// expectCompletions runs driver in a shell, in a folder that holds the
// completions as the file _tool. The driver completes $LINE and prints the word.
func expectCompletions(t *testing.T, shell, driver string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{"_tool": call("-completion " + shell), "chain.cnf": ""} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	home := t.TempDir()
	self, _ := os.Executable()
	if err := os.Symlink(self, home+"/tool"); err != nil {
		t.Fatal(err)
	}
	for line, want := range completed {
		cmd := exec.CommandContext(t.Context(), shell, "-c", driver)
		cmd.Env = []string{"PATH=" + home + ":" + os.Getenv("PATH"), "HOME=" + home, "TERM=dumb", "LINE=" + line}
		if got, err := cmd.CombinedOutput(); err != nil || strings.TrimSpace(string(got)) != want {
			t.Errorf("%s: got %q, %v; want %s", line, got, err, want)
		}
	}
}

// Without a reply, bash offers file names by itself.
func TestBashCompletes(t *testing.T) {
	expectCompletions(t, "bash", `
		. /usr/share/bash-completion/bash_completion; . ./_tool
		COMP_LINE=$LINE COMP_POINT=${#LINE} COMP_WORDS=($LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
		__start_tool; echo "${COMPREPLY[@]:-$(compgen -f -- "${COMP_WORDS[-1]}")}"`)
}

func TestFishCompletes(t *testing.T) {
	expectCompletions(t, "fish", `source ./_tool; complete -C "$LINE" | cut -f 1 | head -n 1`)
}

// Zsh completes only at a terminal, so the line is typed into one and run.
func TestZshCompletes(t *testing.T) {
	expectCompletions(t, "zsh", `
		zmodload zsh/zpty
		zpty shell timeout --foreground 60 zsh -f -i
		zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u; last() { print -r -- $@[-1] > ~/word }; bindkey -e'
		zpty -w shell "$LINE"$'\t\C-alast '
		zpty -w shell exit
		zpty -r shell > /dev/null
		cat ~/word`)
}
