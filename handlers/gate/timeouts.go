package gate

import "time"

// The server's time-outs, which are chosen for the connections that gateways keep open.
const (
	HeaderTimeout = 10 * time.Second
	// IdleTimeout is longer than gateways keep a connection, so that it is never Portico that closes one in use.
	IdleTimeout = 5 * time.Minute
)
