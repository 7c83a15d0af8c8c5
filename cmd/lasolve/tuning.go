package main

import (
	"strings"

	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/command/cli"
)

// registerTuning adds the options of some topics, which only -help-tuning lists.
func registerTuning(flags *cli.Flags, t *tuning.Tuning, topics ...tuning.Topic) {
	var groups []cli.Topic
	for _, topic := range topics {
		var names []string
		for _, o := range t.Table() {
			if o.Topic == topic {
				names = append(names, o.Name)
			}
		}
		if topic == tuning.Strategies {
			names = append(names, "incarnation")
		}
		groups = append(groups, cli.Topic{Title: string(topic), Names: strings.Join(names, "|")})
	}
	flags.Tuning("", groups...)
	t.Register(flags.FlagSet, topics...)
}
