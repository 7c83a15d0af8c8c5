package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lasolve/lasolve/internal/system/output"
)

// The contents of the -out folder.
const (
	journalName = "runs.jsonl"
	csvName     = "results.csv"
	pageName    = "report.html"
	plainFolder = ".plain"
)

// folder returns where the journal and the reports go. A shard has a folder of
// its own in -out, so that all shards can be given one command on a shared disk.
func (o *Options) folder() string {
	if o.isShard() {
		return filepath.Join(o.Out, shardFolder(o.Shard))
	}
	return o.Out
}

// inputs returns the files that the experiment or its solvers read.
func (p *plan) inputs() []string {
	paths := slices.Clone(p.Expect)
	for _, in := range p.all {
		paths = append(paths, in.path)
	}
	for _, s := range p.solvers {
		paths = slices.AppendSeq(append(paths, s.programs...), maps.Keys(s.namedFiles()))
	}
	return paths
}

// openOut makes the -out folder, refuses one in which something would be destroyed, and returns the page.
func (p *plan) openOut(files *output.Set) (page *output.File, err error) {
	if err := p.refuseOtherShardCount(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(p.folder(), 0o777); err != nil {
		return nil, fmt.Errorf("-out: %w", err)
	}
	if err := cmp.Or(refuseForeign(p.folder()), p.refuseInputsAmongCopies(), files.AnswerOnStdout()); err != nil {
		return nil, err
	}
	// These two are written in other ways, and opened here only for the checks.
	for _, name := range []string{journalName, csvName} {
		path := filepath.Join(p.folder(), name)
		file, err := files.Open("-out", path, output.Other)
		if err != nil {
			return nil, err
		}
		if file.IsStream() {
			return nil, fmt.Errorf("%s is not a regular file, and has to be written more than once; remove it, or choose another -out", path)
		}
	}
	return files.Open("-out", filepath.Join(p.folder(), pageName), output.Other)
}

// refuseForeign guards files of the same names that no experiment wrote.
func refuseForeign(out string) error {
	if _, err := os.Stat(filepath.Join(out, journalName)); err == nil {
		return nil
	}
	for _, name := range []string{csvName, pageName, plainFolder} {
		if _, err := os.Lstat(filepath.Join(out, name)); err == nil {
			return fmt.Errorf("%s holds a %s but no %s, so it is not an experiment's folder; choose another -out", out, name, journalName)
		}
	}
	return nil
}

// refuseInputsAmongCopies guards against the removal of the plain copies' folder at the end.
func (p *plan) refuseInputsAmongCopies() error {
	copies := realPath(filepath.Join(p.folder(), plainFolder))
	if copies == "" {
		return nil
	}
	for _, path := range p.inputs() {
		if strings.HasPrefix(realPath(path), copies+string(filepath.Separator)) {
			return fmt.Errorf("%s lies in %s, which the experiment removes; move it, or choose another -out", path, copies)
		}
	}
	return nil
}

// realPath returns "" if nothing is at path.
func realPath(path string) string {
	absolute, _ := filepath.Abs(path)
	resolved, _ := filepath.EvalSymlinks(absolute)
	return resolved
}
