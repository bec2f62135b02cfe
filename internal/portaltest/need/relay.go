package need

import (
	"io"
	"net"
	"sync"
	"testing"
)

// Relay is an address that stays while the server behind it changes, as a database's does in a fail-over.
type Relay struct {
	Addr string

	mu     sync.Mutex
	target string
	open   []net.Conn
}

// NewRelay passes connections on to the target until the test ends.
func NewRelay(t testing.TB, target string) *Relay {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &Relay{Addr: listener.Addr().String(), target: target}
	t.Cleanup(func() {
		_ = listener.Close()
		r.Point("")
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			r.pass(client)
		}
	}()
	return r
}

func (r *Relay) pass(client net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	server, err := net.Dial("tcp", r.target)
	if err != nil {
		_ = client.Close()
		return
	}
	r.open = append(r.open, client, server)
	pipe := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		_ = to.Close()
	}
	go pipe(server, client)
	go pipe(client, server)
}

// Point cuts every connection and sends new ones to the target. An empty target refuses them.
func (r *Relay) Point(target string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.open {
		_ = conn.Close()
	}
	r.target, r.open = target, nil
}
