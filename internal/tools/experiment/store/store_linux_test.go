package store

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

var sampleRuns = []Run{
	{
		Setup: Setup{"a", "f.cnf", 2, "a -config a.ini {}", "11", "22", 30, 1024}, Inputs: map[string]string{"a.ini": "33"},
		Result: Sat, Checked: true, Wall: 1.5, CPU: 2.5, Memory: 512, Splitting: new(0.25), Propagations: new(uint64(99)), ExitCode: 10, Jobs: 1,
	},
	{Setup: Setup{"b", "f.cnf", 1, "b {}", "44", "22", 30, 0}, Result: Crash, Note: "killed by SIGSEGV", Wall: 0.5, CPU: 0.5, Memory: 256, ExitCode: -1, Jobs: 2},
}

func put(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func sample(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// cutAndComplete cuts a sample at every byte, as a kill may cut it, and then appends the lines that it has lost.
// The contents are those after none of the lines, after one, and so on.
func cutAndComplete(t *testing.T, sample []byte, lines []entry, contents []Contents) {
	path := filepath.Join(t.TempDir(), "journal")
	for size := range len(sample) + 1 {
		put(t, path, sample[:size])
		newlines := bytes.Count(sample[:size], []byte("\n"))
		whole := max(newlines-1, 0)
		if got, err := Read(path); err != nil || !reflect.DeepEqual(got, contents[whole]) {
			t.Fatalf("cut at %d: read %+v, %v", size, got, err)
		}
		journal, got, err := Open(path)
		if err != nil || !reflect.DeepEqual(got, contents[whole]) {
			t.Fatalf("cut at %d: opened %+v, %v", size, got, err)
		}
		for _, line := range lines[whole:] {
			if err := journal.write(line); err != nil {
				t.Fatal(err)
			}
		}
		_ = journal.file.Close()
		want := sample
		if newlines == 0 { // Without a header, it is a new journal.
			want = bytes.Replace(sample, []byte(`"version":1`), []byte(`"version":2`), 1)
		}
		if got, _ := os.ReadFile(path); !bytes.Equal(got, want) {
			t.Fatalf("cut at %d and completed, it is\n%s", size, got)
		}
	}
}

func TestVersion1OpensHoweverItIsCut(t *testing.T) {
	cutAndComplete(t, sample(t, "version1.jsonl"),
		[]entry{{Run: &sampleRuns[0]}, {Run: &sampleRuns[1]}},
		[]Contents{{}, {Runs: sampleRuns[:1]}, {Runs: sampleRuns}})
}

func TestVersion2OpensHoweverItIsCut(t *testing.T) {
	run := sampleRuns[0]
	run.Machine, run.Processor, run.Finished = "lab1", "8 × Xeon", time.Date(2026, 1, 2, 3, 4, 5, 6000, time.UTC)
	plan := &Plan{
		Shard: Shard{1, 2}, Solvers: []Solver{{"a", "a -config a.ini {}", "11"}},
		Formulas: []Formula{{Name: "h.cnf", Sum: "66"}, {Name: "g.cnf", Sum: "55"}, {"f.cnf", "22", "crafted", "tiny", Sat}},
		Repeat:   2, TimeLimit: 30, MemoryLimit: 1024, Baseline: "a", Noise: 0.5, NamedFiles: map[string]string{"a.ini": "33"},
	}
	runs, skip := []Run{run}, Skip{"h.cnf", "h.cnf:1: no header"}
	cutAndComplete(t, sample(t, "version2.jsonl"),
		[]entry{{Run: &run}, {Plan: plan}, {Skip: &skip}},
		[]Contents{{}, {Runs: runs}, {runs, plan, 1, nil}, {runs, plan, 1, []Skip{skip}}})
}

func TestRefusedJournalsAreLeftAlone(t *testing.T) {
	for content, cause := range map[string]string{
		`{"format":"lasolve experiment","version":3}` + "\n{":                       "version 3",
		`{"format":"lasolve experiment","version":2}` + "\n" + `{"plan":{}}` + "\n": "line 2 is damaged",
		`{"format":"lasolve experiment","version":1}` + "\noops\n":                  "line 2 is damaged",
		"my notes": "not the journal",
	} {
		path := filepath.Join(t.TempDir(), "journal")
		put(t, path, []byte(content))
		if _, _, err := Open(path); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", content, err, cause)
		}
		if got, _ := os.ReadFile(path); string(got) != content {
			t.Errorf("%q became %q", content, got)
		}
	}
}

func TestOneExperimentAtATime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	first, _, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if _, _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another experiment") {
		t.Errorf("got %v", err)
	}
}
