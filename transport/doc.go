// Package transport carries a run's frames over NATS: the embedded server, logins, and joining.
//
// Server is the master's end, Client an incarnation's, and JoinClient that of a joiner, which brings
// another machine into the run. Package protocol defines the frames.
package transport
