package invocation

import (
	"context"
	"sync"

	"github.com/lasolve/lasolve/internal/cluster"
	"github.com/lasolve/lasolve/internal/master"
)

// ClusterConfig says where the incarnations come from.
type ClusterConfig struct {
	// Incarnation is the command that starts one.
	Incarnation []string
}

// startCluster starts the incarnations beside the parser, and returns what waits for them.
func (v *invocation) startCluster() func() (*cluster.Cluster, error) {
	started := sync.OnceValues(func() (*cluster.Cluster, error) {
		return cluster.Start(cluster.Config{Count: v.Options.Incarnations, Command: v.Incarnation, Warn: v.warn})
	})
	v.atEnd(func() {
		if c, err := started(); err == nil {
			c.Close()
		}
	})
	go func() { _, _ = started() }()
	return started
}

func (v *invocation) drive(ctx context.Context, m *master.Master, incarnations func() (*cluster.Cluster, error)) error {
	c, err := incarnations()
	if err != nil {
		return err
	}
	defer c.Close()
	return c.Drive(ctx, m, v.follow(m))
}
