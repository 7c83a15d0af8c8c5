package command

import (
	"fmt"
	"io"

	"github.com/lasolve/lasolve/internal/command/checkpoint"
	"github.com/lasolve/lasolve/internal/system/output"
)

// files are the outputs. One that is not asked for is nil.
type files struct {
	all                  *output.Set
	proof, stats, report *output.File
}

// openFiles refuses an output that cannot be written now, and not after the search.
func (v *invocation) openFiles() (err error) {
	inputs := append([]string{v.OtherPath, v.CubesPath, v.HostPath, v.TokenPath}, v.NATS.Paths()...)
	f := &v.files
	f.all = output.NewSet(v.Path, append(inputs, v.Incarnation...)...)
	if err := f.all.AnswerOnStdout(); err != nil {
		return err
	}
	if v.CheckpointPath != "" {
		// This makes the folder, in which an output may lie.
		if v.saver.folder, err = checkpoint.Open(v.CheckpointPath); err != nil {
			return err
		}
		if err := f.all.Reserve("the checkpoint", checkpoint.Files(v.CheckpointPath)...); err != nil {
			return err
		}
	}
	if f.proof, err = f.all.Open("-proof", v.ProofPath, output.Other); err != nil {
		return err
	}
	if f.stats, err = f.all.Open("-stats", v.StatsPath, output.Other); err != nil {
		return err
	}
	f.report, err = f.all.Open("-report", v.ReportPath, output.Other)
	return err
}

// saveRecords writes the statistics and the report: those that go to streams, or the others.
// An answer is not given up for their sake.
func (v *invocation) saveRecords(streams bool) {
	save := func(file *output.File, failure string, write func(io.Writer) error) {
		if file == nil || file.IsStream() != streams {
			return
		}
		if err := file.Fill(write); err != nil {
			file.RemoveOld()
			v.Warn(fmt.Sprintf("%s: %v", failure, err))
		}
	}
	save(v.files.stats, "the statistics are not saved", v.stats.write)
	save(v.files.report, "the report is not saved", v.watch.record.WriteReport)
}
