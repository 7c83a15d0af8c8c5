//go:build packages

// Package packages installs lasolve outside the checkout, in each way that the manual gives.
// It needs Linux, git, make and dpkg. Run it as `make test-packages`.
package packages

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// shell runs a script in folder, with the checkout's path in $CHECKOUT, and returns its output.
func shell(t *testing.T, folder, script string) string {
	t.Helper()
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "bash", "-ec", script)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "CHECKOUT="+checkout, "ARCH="+runtime.GOARCH)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

func expectWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("no %q in:\n%.2000s", word, text)
		}
	}
}

// expectSolving uses both programs of prefix, with no other program on the PATH.
func expectSolving(t *testing.T, prefix string) {
	t.Helper()
	expectWords(t, shell(t, prefix, `PATH=$PWD/bin; cd '`+t.TempDir()+`'
		lasolve -version
		lasolve generate -o sat.cnf queens 20
		lasolve -np 2 sat.cnf > model || echo "exit $?"
		lasolve check sat.cnf model
		lasolve generate -o unsat.cnf random 3 150 900
		lasolve -np 2 -incarnation "$(command -v incarnation)" -proof p.drat unsat.cnf || echo "exit $?"
		lasolve check unsat.cnf p.drat`),
		"lasolve 0.", "linux/"+runtime.GOARCH, "exit 10", "the model satisfies", "exit 20", "the proof holds")
}

func expectManual(t *testing.T, prefix, zshFolder string) {
	t.Helper()
	for _, name := range []string{"lasolve", "incarnation"} {
		expectWords(t, shell(t, prefix, "cat share/man/man1/"+name+".1"), ".TH "+strings.ToUpper(name), "-version")
		for _, script := range []string{"bash-completion/completions/" + name, "zsh/" + zshFolder + "/_" + name, "fish/vendor_completions.d/" + name + ".fish"} {
			expectWords(t, shell(t, prefix, "cat share/"+script), name, "__complete")
		}
	}
	expectWords(t, shell(t, prefix, "cd share/doc/lasolve; cat LICENSE docs/usage.md"), "The lasolve authors", "# Solving")
}

func expectRelease(t *testing.T, prefix string) {
	t.Helper()
	expectWords(t, shell(t, prefix, "cat share/doc/lasolve/THIRD-PARTY-NOTICES"), "nats-server", "Apache License", "golang.org/x/sys v", "Chart.js Contributors")
	expectWords(t, shell(t, prefix, "bin/lasolve -version"), "+"+strings.TrimSpace(shell(t, prefix, `git -C "$CHECKOUT" rev-parse --short HEAD`)))
	for _, name := range []string{"lasolve", "incarnation"} {
		program, err := elf.Open(filepath.Join(prefix, "bin", name))
		if err != nil {
			t.Fatal(err)
		}
		if program.Section(".interp") != nil || program.Section(".dynamic") != nil {
			t.Errorf("%s is not static", name)
		}
		_ = program.Close()
	}
}

func TestReleasePackages(t *testing.T) {
	folder := t.TempDir()
	checked := shell(t, folder, `make -C "$CHECKOUT" dist PLATFORMS=linux/$ARCH DIST="$PWD/dist"; cd dist; LC_ALL=C sha256sum -c SHA256SUMS`)
	expectWords(t, checked, ".tar.gz: OK", ".deb: OK")
	for _, way := range []struct{ name, install, prefix, zshFolder string }{
		{"archive", `mkdir local; tar -xzf dist/*linux*$ARCH*.tar.gz -C local --strip-components=1`, "local", "site-functions"},
		{"deb", `mkdir -p root/var/lib/dpkg/{info,updates}; touch root/var/lib/dpkg/status; PATH=$PATH:/usr/sbin:/sbin
			dpkg --root="$PWD/root" --log=dpkg.log --force-not-root --install dist/*.deb
			cd root; test -s usr/share/doc/lasolve/copyright; md5sum --quiet -c var/lib/dpkg/info/lasolve.md5sums`, "root/usr", "vendor-completions"},
	} {
		t.Run(way.name, func(t *testing.T) {
			shell(t, folder, way.install)
			prefix := filepath.Join(folder, way.prefix)
			expectSolving(t, prefix)
			expectManual(t, prefix, way.zshFolder)
			expectRelease(t, prefix)
		})
	}
}

// A clone holds what is committed, so this tests the last commit.
func TestInstallFromAGitURL(t *testing.T) {
	folder := t.TempDir()
	shell(t, folder, `git clone -q "file://$CHECKOUT" clone
		GOBIN="$PWD/go/bin" go -C clone install ./cmd/...
		make -C clone install DESTDIR="$PWD/with space" PREFIX=/opt/lasolve
		make -C clone install PREFIX="$PWD/undone"; make -C clone uninstall PREFIX="$PWD/undone"
		rm -rf clone`)
	expectSolving(t, filepath.Join(folder, "go"))
	prefix := filepath.Join(folder, "with space/opt/lasolve")
	expectSolving(t, prefix)
	expectManual(t, prefix, "site-functions")
	if left := shell(t, folder, "find undone -type f"); left != "" {
		t.Errorf("make uninstall leaves:\n%s", left)
	}
}
