package cli

import (
	"os"
	"testing"
)

func TestCompletionsOffered(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("chain.cnf", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	// ":0" lets the shell offer file names if there is nothing else.
	for line, want := range map[string]string{
		"-str": "-strategy\tthe way: auto, depth-first\n:0\n", "f --strategy d": "depth-first\n:0\n", "ch": "check\nchain.cnf\n:0\n",
		"check q": "queens\n:0\n", "check -lrat q": ":0\n", "cha": ":0\n",
	} {
		if got := call("__complete " + line); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
