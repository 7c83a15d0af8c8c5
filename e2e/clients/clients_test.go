//go:build clients

// Package clients calls lasolve as other tools do: from Lean, C and Python.
// Run it as `make test-clients`, which installs them into $CLIENT_TOOLS.
package clients

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// prefix has the commands in bin, and what `make install-lib` and `make wheel` write.
var prefix string

func TestMain(m *testing.M) { os.Exit(buildAndRun(m)) }

func buildAndRun(m *testing.M) int {
	var err error
	if prefix, err = os.MkdirTemp("", "lasolve-clients"); err != nil || os.Getenv("CLIENT_TOOLS") == "" {
		fmt.Println("run make test-clients;", err)
		return 1
	}
	defer os.RemoveAll(prefix)
	output, err := script(context.Background(), prefix, `go -C "$CHECKOUT" build -o "$PWD/bin/" ./cmd/...
		make -C "$CHECKOUT" install-lib wheel PREFIX="$PWD" DIST="$PWD/dist"`)
	if err != nil {
		fmt.Printf("%v\n%s", err, output)
		return 1
	}
	return m.Run()
}

// script runs bash in folder, with lasolve on the PATH.
func script(ctx context.Context, folder, text string) (string, error) {
	checkout, err := filepath.Abs("../..")
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-ec", "ulimit -c 0; "+text)
	cmd.Dir, cmd.WaitDelay = folder, time.Second
	cmd.Env = append(os.Environ(), "CHECKOUT="+checkout, "INSTALLED="+prefix, "PATH="+prefix+"/bin:"+os.Getenv("PATH"), "LASOLVE_NP=", "LASOLVE_FLAGS=")
	output, err := cmd.CombinedOutput()
	return string(output), err
}

// expect runs a script that must succeed, and print each of the texts.
func expect(t *testing.T, folder, text string, texts ...string) {
	t.Helper()
	output, err := script(t.Context(), folder, text)
	if err != nil {
		t.Fatalf("%s: %v\n%s", text, err, output)
	}
	for _, want := range texts {
		if !strings.Contains(output, want) {
			t.Errorf("%s: no %q in:\n%s", text, want, output)
		}
	}
}

// example writes the manual's block of code in a language to a file, and returns its folder.
func example(t *testing.T, language, name string) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/calling.md")
	_, code, found := strings.Cut(string(page), "```"+language+"\n")
	if err != nil || !found {
		t.Fatalf("the manual has no %s: %v", language, err)
	}
	code, _, _ = strings.Cut(code, "```")
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(code), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestLean(t *testing.T) {
	folder := example(t, "lean", "Manual.lean")
	// The wrapper shows that it is lasolve that answers, and not Lean's own solver.
	const counted = `mkdir -p bin; printf '#!/bin/sh\necho call >> calls\nexec "$INSTALLED/bin/lasolve" "$@"\n' > bin/lasolve; chmod +x bin/lasolve
		rm -f calls; PATH=$PWD/bin:$PATH; lean=$CLIENT_TOOLS/bin/lean; data=$CHECKOUT/e2e/clients/testdata
		`
	expect(t, folder, counted+`"$lean" Manual.lean; echo "$(wc -l < calls) calls"`, "1 calls")
	expect(t, folder, counted+`"$lean" "$data/True.lean"; echo "$(wc -l < calls) calls"`, "5 calls")
	expect(t, folder, counted+`! "$lean" "$data/False.lean"; echo "$(wc -l < calls) calls"`, "counterexample", "x = 241#16\ny = 251#16", "x = 128#8", "2 calls")
}

const compile = `export PKG_CONFIG_PATH=$INSTALLED/lib/pkgconfig; source=$CHECKOUT/e2e/clients/testdata/client.c; warnings='-Wall -Wextra -Werror'
	`

func TestC(t *testing.T) {
	folder := example(t, "c", "manual.c")
	expect(t, folder, compile+`cc $warnings -O1 -o shared "$source" $(pkg-config --cflags --libs ipasirlasolve) -lpthread
		cc $warnings -O1 -o static "$source" -I "$CHECKOUT/lib" "$CHECKOUT/lib/libipasirlasolve.a" -lpthread
		c++ $warnings -x c++ -o manual manual.c $(PKG_CONFIG_PATH=$CHECKOUT/lib pkg-config --cflags --libs ipasirlasolve)
		ldd shared | grep -q libipasirlasolve.so; if ldd static | grep lasolve; then exit 1; fi
		./manual`, "10 1 3\n20 1\n")
	for _, call := range []string{"./shared", "LASOLVE_NP=1 ./static", "LASOLVE_NP=2 ./static"} {
		expect(t, folder, call+" answers hard terminate learn threads signals", "passed 6")
	}
	expect(t, folder, `LASOLVE_NP=2 LASOLVE_FLAGS="-check -stats 'my stats.json'" ./static answers terminate threads hard; cat 'my stats.json'`,
		"passed 4", `"incarnations": 2`, `"result": "UNSATISFIABLE"`)

	t.Run("on a joiner's cores", func(t *testing.T) {
		expect(t, folder, `LASOLVE_FLAGS='-quiet=false -np 0 -listen 127.0.0.1:0 -token-file token -timeout 1m' ./static hard 2> log & client=$!
			until grep -qs 'incarnation -join' log; do kill -0 $client; sleep 0.05; done
			incarnation -np 2 $(grep -o -e '-join .*' log)
			wait $client`, "passed 1")
	})
	t.Run("the process ends with the program", func(t *testing.T) {
		expect(t, folder, `LASOLVE_FLAGS='-timeout 1m' ./static endless & client=$!
			until child=$(cat /proc/$client/task/*/children) && [ "$child" ]; do sleep 0.05; done
			sleep 0.5; kill -9 $client
			for _ in $(seq 200); do grep -qs '^State:.[^Z]' /proc/${child// /}/status || exit 0; sleep 0.05; done; exit 1`)
	})
	for call, cause := range map[string]string{
		"./static huge-literal":                    "ipasir_add: 2147483647 is no literal",
		"./static open-clause":                     "lacks its closing 0",
		"./static early-value":                     "ipasir_val: there is nothing to read",
		"./static fork":                            "child of a fork",
		"LASOLVE_NP=many ./static answers":         `LASOLVE_NP is "many"`,
		"LASOLVE_FLAGS=-hostfil ./static answers":  "did you mean -hostfile",
		"LASOLVE_FLAGS=-version ./static answers":  "which is no answer",
		`LASOLVE_FLAGS="'" ./static answers`:       "is not closed",
		"LASOLVE_FLAGS=-check PATH= ./static hard": "needs the lasolve command",
	} {
		expect(t, folder, call+` || echo "exit $?"`, cause, "exit 134")
	}
}

func TestTheLibraryLeavesItsHostAlone(t *testing.T) {
	folder := t.TempDir()
	expect(t, folder, compile+`source=${source%/*}/host.cc
		c++ $warnings -o shared "$source" $(pkg-config --cflags --libs ipasirlasolve) -lpthread
		c++ $warnings -o static "$source" -I "$CHECKOUT/lib" "$CHECKOUT/lib/libipasirlasolve.a" -lpthread`)
	for call, want := range map[string]string{
		"EARLY=1 timeout 20 $host early":                   "answer 10",
		"$host signals":                                    "got 15 got 2 got 1 got 10 got 14 got 3",
		"ulimit -Sn 200; $host files":                      "200 files",
		"timeout 20 $host fork":                            "answer 10;answer 10;",
		"! $host setenv LASOLVE_NP many":                   `LASOLVE_NP is "many"`,
		"! $host setenv LASOLVE_FLAGS -hostfil":            "did you mean -hostfile",
		"ulimit -v 100000; $host nothing":                  "unharmed",
		"ulimit -v 800000; ! $host solve":                  "needs 1400 MiB of free address space",
		"ulimit -v 1500000; ulimit -d 250000; $host solve": "answer 10",
	} {
		for _, host := range []string{"./shared", "./static"} {
			expect(t, folder, "host="+host+"; "+call, want)
		}
	}
}

func TestUninstallingTheLibrary(t *testing.T) {
	expect(t, t.TempDir(), `mkdir copy; cp -r "$INSTALLED"/{lib,include} copy; make -C "$CHECKOUT" uninstall-lib PREFIX="$PWD/copy"; echo "$(find copy -type f | wc -l) left"`, "\n0 left")
}

func TestPython(t *testing.T) {
	folder := example(t, "python", "manual.py")
	// Only the tests need NumPy, which they take from the tools.
	expect(t, folder, `"$CLIENT_TOOLS/bin/python" -m venv venv
		PATH= venv/bin/pip install --quiet --no-index --disable-pip-version-check "$INSTALLED"/dist/*.whl
		PATH= venv/bin/python manual.py
		"$CLIENT_TOOLS/bin/mypy" --strict --python-executable venv/bin/python manual.py
		cp "$CHECKOUT"/bindings/python/tests/*.py .
		PYTHONPATH=$(echo "$CLIENT_TOOLS"/lib/python3*/site-packages | tr ' ' :) venv/bin/python -m unittest`,
		"True [1, -2, 3]\nFalse [-3, -2]\n", "Success", "\nOK\n")
}
