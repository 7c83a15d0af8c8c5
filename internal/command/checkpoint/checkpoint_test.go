package checkpoint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	proofsteps "github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/oracle"
	"github.com/lasolve/lasolve/transport/protocol"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string) *Folder {
	t.Helper()
	f, err := Open(path)
	must(t, err)
	t.Cleanup(f.Close)
	return f
}

// sample returns a copy of the kept checkpoint, and its formula.
func sample(t *testing.T) (*Folder, *cnf.Formula) {
	path := t.TempDir()
	must(t, os.CopyFS(path, os.DirFS("testdata/version-1")))
	input, err := cnf.ReadFile(filepath.Join(path, "formula.cnf"), cnf.ReadOptions{})
	must(t, err)
	return open(t, path), &input.Formula
}

func contents(t *testing.T, f *Folder) map[string]string {
	entries, err := os.ReadDir(f.path)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		if entry.Name() != lockName {
			data, err := os.ReadFile(f.file(entry.Name()))
			must(t, err)
			files[entry.Name()] = string(data)
		}
	}
	return files
}

func expectRefusal(t *testing.T, f *Folder, input *cnf.Formula, cause string) {
	t.Helper()
	before := contents(t, f)
	if _, _, err := f.Load(input); err == nil || !strings.Contains(err.Error(), cause) {
		t.Fatalf("got %v, want a refusal with %q", err, cause)
	}
	if !maps.Equal(before, contents(t, f)) {
		t.Fatal("a refused checkpoint has changed")
	}
}

func resealed(state []byte) []byte {
	content := slices.Clone(state[:len(state)-sha256.Size])
	sum := sha256.Sum256(content)
	return append(content, sum[:]...)
}

func searching() *master.Master {
	m := master.New(options.Default())
	m.Begin(protocol.Setup{}, scheduler.Goal{Strategy: options.March}, &prooflog.Log{})
	return m
}

func sortPools(n *scheduler.SavedNode) {
	slices.SortFunc(n.Pool, func(a, b protocol.Clause) int { return slices.Compare(a.Lits, b.Lits) })
	for _, child := range n.Children {
		sortPools(child)
	}
}

func TestAMasterSavesTheSampleAsItRestoredIt(t *testing.T) {
	f, input := sample(t)
	_, state, err := f.Load(input)
	must(t, err)
	if nodes, clauses := state.Size(); nodes < 5 || clauses < 5 || state.Search.Root.Snapshot == nil || state.Work.Conflicts == 0 {
		t.Fatalf("the sample has %d nodes and %d clauses, or lacks its snapshot or its work", nodes, clauses)
	}
	sortPools(state.Search.Root)
	want := state.Encode()
	m := searching()
	m.Restore(&state.Search)
	state.Search = m.Save()
	if sortPools(state.Search.Root); !bytes.Equal(state.Encode(), want) {
		t.Error("the state has changed on its way through a master")
	}
}

func TestDamageIsRefusedAndLeftAsItIs(t *testing.T) {
	f, input := sample(t)
	random := oracle.Random(1)
	for _, name := range []string{stateName, baseName, proofName} {
		whole := []byte(contents(t, f)[name])
		for range 30 {
			flipped := slices.Clone(whole)
			flipped[random.IntN(len(whole))] ^= 1 << random.IntN(8)
			for _, damaged := range [][]byte{flipped, whole[:random.IntN(len(whole))], nil} {
				must(t, os.WriteFile(f.file(name), damaged, 0o600))
				expectRefusal(t, f, input, name+" is damaged")
			}
		}
		if must(t, os.Remove(f.file(name))); name != stateName {
			expectRefusal(t, f, input, name+" is missing")
		}
		must(t, os.WriteFile(f.file(name), whole, 0o600))
	}
	_, _, err := f.Load(input)
	must(t, err)
}

func TestAnotherFormulaOrVersionIsRefused(t *testing.T) {
	f, input := sample(t)
	input.Lits[0] = input.Lits[0].Not()
	expectRefusal(t, f, input, "another formula")
	state := []byte(contents(t, f)[stateName])
	state[len(magic)] = 99
	must(t, os.WriteFile(f.file(stateName), resealed(state), 0o600))
	expectRefusal(t, f, input, "format version 99")
}

func TestNonsenseUnderAGoodChecksumIsRefusedOrRestored(t *testing.T) {
	f, input := sample(t)
	base, _, err := f.Load(input)
	must(t, err)
	whole, random, refused := []byte(contents(t, f)[stateName]), oracle.Random(2), 0
	for range 1000 {
		changed := slices.Clone(whole)
		changed[random.IntN(len(changed))] = byte(random.IntN(256))
		state, err := Decode(resealed(changed), base.Formula.Vars)
		if err != nil {
			refused++
			continue
		}
		m := searching()
		m.Restore(&state.Search)
		if nodes, _ := state.Size(); m.Stats().Tree.Nodes != int64(nodes) {
			t.Fatalf("%d nodes are restored as %d", nodes, m.Stats().Tree.Nodes)
		}
	}
	if refused == 0 || refused == 1000 {
		t.Errorf("%d of 1000 are refused", refused)
	}
}

func TestOneUserAtATime(t *testing.T) {
	f, _ := sample(t)
	if _, err := Open(f.path); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Fatalf("a second user gets %v", err)
	}
	must(t, f.Remove())
	if left := slices.Collect(maps.Keys(contents(t, open(t, f.path)))); !slices.Equal(left, []string{"formula.cnf"}) {
		t.Errorf("the removal leaves %v", left)
	}
}

func TestAProofCarriesOnFromTheLastSave(t *testing.T) {
	input := &cnf.Formula{}
	input.Add(cnf.FromInt(1), cnf.FromInt(2))
	base, err := engine.Simplify(t.Context(), input, engine.SimplifyOptions{})
	must(t, err)
	forms := []proof.WriterOptions{{}, {Text: true}, {Extension: ".zst"}, {Extension: ".gz", Text: true}}
	for seed := range len(forms) * len(forms) {
		random, path, first, last := oracle.Random(seed), t.TempDir(), forms[seed%len(forms)], forms[seed/len(forms)]
		steps := func(count int) (steps []byte) {
			for range count {
				steps = proofsteps.AppendDRAT(steps, proofsteps.Addition, oracle.Clause(random, 1000, random.IntN(20)))
			}
			return steps
		}
		f := open(t, path)
		journal, err := f.BeginProof(first)
		must(t, cmp.Or(err, f.SaveBase(input, base)))
		var kept []byte
		for _, count := range []int{10, 0, 20_000} {
			saved := steps(count)
			_, err := journal.Write(saved)
			must(t, cmp.Or(err, f.Save(State{Runs: 1})))
			kept = append(kept, saved...)
			_, err = journal.Write(steps(100))
			must(t, cmp.Or(err, journal.sync()))
			f.Close()

			f = open(t, path)
			_, state, err := f.Load(input)
			must(t, err)
			journal, err = f.ResumeProof(state)
			must(t, err)
		}
		var want bytes.Buffer
		writer, err := proof.NewWriter(&want, last)
		must(t, cmp.Or(err, copySteps(writer, bytes.NewReader(kept)), writer.Close()))
		name := "out" + last.Extension
		out, err := output.NewSet("").Open("-proof", filepath.Join(path, name), output.Other)
		must(t, err)
		must(t, cmp.Or(journal.Finish(), journal.Export(out, last), out.Commit()))
		must(t, journal.Read(func(r io.Reader) error {
			if read, err := io.ReadAll(r); err != nil || !bytes.Equal(read, kept) {
				t.Errorf("seed %d: the journal has %d bytes of steps, want %d: %v", seed, len(read), len(kept), err)
			}
			return nil
		}))
		files := contents(t, f)
		if files[name] != want.String() && (last.Extension != ".zst" || !isCompressed(first) || files[name] != files[proofName]) {
			t.Errorf("seed %d: the proof is not in the form %+v", seed, last)
		}
	}
}

func TestSavesKeepTheirIntervalAndLeaveTimeToSearch(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		every, cost time.Duration
		literals    int
		want        time.Duration
	}{
		{every: 1000 * ms, cost: 10 * ms, want: 990 * ms},
		{every: ms, cost: 10 * ms, want: 50 * ms},
		{every: ms, cost: 10 * ms, literals: 2_000_000, want: 2010 * ms},
	} {
		m, timer := searching(), NewTimer(c.every, c.literals)
		var saves []time.Duration
		for now := time.Duration(0); len(saves) < 2; now += ms {
			if timer.Due(m, now) {
				saves, now = append(saves, now), now+c.cost
				timer.Saved(now)
			}
		}
		if gap := saves[1] - saves[0]; gap != c.want {
			t.Errorf("%+v: saves are %v apart", c, gap)
		}
	}
}
