package processes

import (
	"bufio"
	"crypto/sha256"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/transport/protocol"
)

// The ssh here runs its last argument on this machine, and the binary notes its configuration.
func TestTheBinaryIsSentOnceAndOnlyWhereItRuns(t *testing.T) {
	bin, home := t.TempDir(), t.TempDir()
	install := func(name, script string) string {
		path := filepath.Join(bin, name)
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
		return path
	}
	install("ssh", `printf '%s\n' "$@" >"$HOME/arguments"; for last; do :; done; printf 'Welcome'; exec sh -c "$last"`)
	t.Setenv("PATH", bin+":/usr/bin:/bin")
	t.Setenv("HOME", home)
	t.Setenv("XDG_CACHE_HOME", "")
	const joiner = `head -n 1 >"$HOME/configuration"; echo "$0" >"$HOME/ran"`
	content, _ := os.ReadFile(install("ours", joiner))
	file, err := os.Open(filepath.Join(bin, "ours"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	hash := sha256.Sum256(content)
	ours := binary{file: file, size: int64(len(content)), hash: hash[:]}
	r := remote{
		Host: Host{Name: "lab1", User: "me"}, program: func() (binary, error) { return ours, nil },
		joiner: protocol.JoinerConfig{Route: protocol.Route{Address: "127.0.0.1:9"}, Token: "the-secret", Count: 3},
	}
	read := func(name string) string {
		content, _ := os.ReadFile(filepath.Join(home, name))
		return strings.TrimSpace(string(content))
	}
	expectToRun := func(prefix string) {
		t.Helper()
		var got protocol.JoinerConfig
		if err := r.run(t.Context(), func() {}); err != nil || !strings.HasPrefix(read("ran"), prefix) {
			t.Fatalf("%q ran in place of %s: %v", read("ran"), prefix, err)
		}
		if err := protocol.ReadLine(bufio.NewReader(strings.NewReader(read("configuration")+"\n")), &got); err != nil || got.Token != "the-secret" || got.Count != 3 {
			t.Errorf("the configuration is %+v: %v", got, err)
		}
		if args := read("arguments"); !strings.Contains(args, "\n"+got.Route.Address+":127.0.0.1:9\n--\nlab1\n") || strings.Contains(args, "the-secret") {
			t.Errorf("ssh got %s", args)
		}
	}
	cache := filepath.Join(home, ".cache", "lasolve")
	expectToRun(cache)
	ours.file = nil // Sending it again would fail.
	expectToRun(cache)
	if err := os.RemoveAll(cache); err != nil {
		t.Fatal(err)
	}
	expectToRun(install("lasolve", joiner))
	ours.hash = []byte("another")
	install("uname", "echo Plan9 mips")
	expectToRun(install("incarnation", joiner))
	install("ssh", "echo no route >&2; exit 255")
	if err := r.run(t.Context(), func() { t.Error("it has started") }); err == nil || !strings.Contains(err.Error(), "no route") {
		t.Errorf("got %v", err)
	}
}
