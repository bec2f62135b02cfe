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
	// silent are the connections on which nothing passes any more, and hung adds the new ones to them.
	silent sync.Map
	hung   bool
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
	if r.hung {
		r.silence()
	}
	pipe := func(to, from net.Conn) {
		_, _ = io.Copy(unlessSilent{to, r}, from)
		_ = to.Close()
	}
	go pipe(server, client)
	go pipe(client, server)
}

type unlessSilent struct {
	to    net.Conn
	relay *Relay
}

func (u unlessSilent) Write(data []byte) (int, error) {
	if _, silent := u.relay.silent.Load(u.to); silent {
		return len(data), nil
	}
	return u.to.Write(data)
}

func (r *Relay) silence() {
	for _, conn := range r.open {
		r.silent.Store(conn, true)
	}
}

// Hang loses all that is sent, and closes nothing.
func (r *Relay) Hang() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hung = true
	r.silence()
}

// Redirect sends new connections to the target, as a change in the DNS does. The open ones stay as they are, silent ones too.
func (r *Relay) Redirect(target string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.target, r.hung = target, false
}

// Point cuts every connection and sends new ones to the target. An empty target refuses them.
func (r *Relay) Point(target string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.open {
		_ = conn.Close()
	}
	r.target, r.open, r.hung = target, nil, false
}
