package command

import (
	"context"
	"regexp"
	"strings"
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/drive/processes"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/system/interrupt"
)

// ClusterConfig says where the incarnations come from.
type ClusterConfig struct {
	Cluster processes.Config
	// These are the flags that Cluster is completed from.
	TokenPath, HostPath string
	NATS                processes.NATSFlags
	Incarnation         []string
}

// readClusterFiles runs under the time limit, since each file may be a pipe that stalls.
func (v *invocation) readClusterFiles() (err error) {
	if v.Cluster.NATS, err = v.NATS.Route(v.warn); err != nil {
		return err
	}
	if v.HostPath != "" {
		if v.Cluster.Hosts, err = processes.ReadHostFile(v.HostPath); err != nil {
			return err
		}
	}
	if v.TokenPath != "" {
		v.Cluster.Token, err = processes.EnsureToken(v.TokenPath, v.warn)
	}
	return err
}

// starting is a driver whose incarnations may not have started yet.
type starting struct {
	wait func() (*processes.Cluster, error)
}

func (s *starting) Step(ctx context.Context, m *master.Master) error {
	c, err := s.wait()
	if err != nil {
		return err
	}
	return c.Step(ctx, m)
}

func (s *starting) ShareInput(f *cnf.Formula, searches int) int {
	c, err := s.wait()
	if err != nil {
		return 0 // The first Step names the cause.
	}
	return c.ShareInput(f, searches)
}

func (s *starting) Overlap(work func() (ticks int64)) (ended func() bool) {
	c, _ := s.wait()
	return c.Overlap(work)
}

// startCluster starts the incarnations while the formula is parsed.
func (v *invocation) startCluster() *starting {
	config := v.Cluster
	config.Say, config.Warn = func(message string) { v.comment("%s", message) }, v.warn
	if v.Stream {
		config.BlockedThreads = 1
	}
	started := sync.OnceValues(func() (*processes.Cluster, error) {
		c, err := processes.Start(config)
		if err == nil && v.TokenPath != "" {
			v.comment("to join, run: %s", v.joinLine(c))
		}
		return c, err
	})
	ready := make(chan struct{})
	go func() {
		defer close(ready)
		_, _ = started()
	}()
	v.atEnd(func() {
		select {
		case <-ready:
			if c, err := started(); err == nil {
				c.Close()
			}
		case <-interrupt.Overdue(): // A NATS server keeps the start waiting.
		}
	})
	return &starting{started}
}

func (v *invocation) joinLine(c *processes.Cluster) string {
	words := []string{"incarnation", "-join", c.Address()}
	if v.Cluster.NATS.Shared != nil {
		words = append([]string{"incarnation", "-nats", v.Cluster.NATS.Address}, v.NATS.Args()...)
	}
	words = append(words, "-token-file", v.TokenPath)
	plain := regexp.MustCompile(`^[\w./:,+=-]+$`)
	for i, word := range words {
		if !plain.MatchString(word) {
			// A line break would end the c line.
			words[i] = "'" + strings.NewReplacer("'", `'\''`, "\n", "?", "\r", "?").Replace(word) + "'"
		}
	}
	return strings.Join(words, " ")
}
