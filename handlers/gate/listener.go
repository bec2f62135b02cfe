package gate

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"

	"golang.org/x/net/http/httpguts"

	"portico/internal/access"
)

// The server's time-outs, which a connection has whoever answers on it.
const (
	HeaderTimeout = 10 * time.Second
	// IdleTimeout is longer than gateways keep a connection, so that it is never Portico that closes one in use.
	IdleTimeout = 5 * time.Minute
)

// Listener answers plain checks before the HTTP server reads them, because the
// server's bookkeeping for one request costs more than the check.
//
// A check is plain if it came whole and alone in one read, has no body and keeps
// the connection open. At the first read that is anything else, the server gets
// those bytes and the connection for good, and its router gives the same answers.
type Listener struct {
	net.Listener
	checker *access.Checker
	closed  context.Context
	close   context.CancelFunc
}

func NewListener(inner net.Listener, checker *access.Checker) *Listener {
	l := &Listener{Listener: inner, checker: checker}
	l.closed, l.close = context.WithCancel(context.Background())
	return l
}

func (l *Listener) Accept() (net.Conn, error) {
	accepted, err := l.Listener.Accept()
	if tcp, ok := accepted.(*net.TCPConn); ok {
		return &conn{TCPConn: tcp, listener: l}, nil
	}
	return accepted, err
}

// Close also ends the connections that have carried only checks, which the server cannot see to be idle.
func (l *Listener) Close() error {
	l.close()
	return l.Listener.Close()
}

type conn struct {
	*net.TCPConn
	listener   *Listener
	handedOver bool
	// late is how long the server has waited for its first request.
	late time.Duration
	// answering makes Close wait, so that a call which has been counted gets its answer.
	answering sync.Mutex
}

func (c *conn) Close() error {
	c.answering.Lock()
	defer c.answering.Unlock()
	return c.TCPConn.Close()
}

// SetReadDeadline corrects the deadline for the first request's body, which the server counts from when it began to wait.
func (c *conn) SetReadDeadline(deadline time.Time) error {
	if c.late > 0 && !deadline.IsZero() {
		deadline, c.late = deadline.Add(c.late), 0
	}
	return c.TCPConn.SetReadDeadline(deadline)
}

func (c *conn) Read(into []byte) (int, error) {
	if c.handedOver {
		return c.TCPConn.Read(into)
	}
	c.handedOver = true
	defer context.AfterFunc(c.listener.closed, func() { _ = c.Close() })()
	var (
		received bytes.Reader
		parser   = bufio.NewReaderSize(&received, len(into))
		reply    []byte
		began    = time.Now()
	)
	for {
		n, err := c.TCPConn.Read(into)
		if err != nil {
			return n, err
		}
		received.Reset(into[:n])
		request, err := http.ReadRequest(parser)
		if err != nil || parser.Buffered() > 0 || !isPlainCheck(request) {
			err = errors.Join(c.SetWriteDeadline(time.Time{}), c.SetReadDeadline(time.Now().Add(HeaderTimeout)))
			c.late = time.Since(began)
			return n, err
		}
		if reply, err = c.answer(request, reply[:0]); err != nil {
			return 0, &net.OpError{Op: "read", Net: "tcp", Err: err}
		}
	}
}

func isPlainCheck(r *http.Request) bool {
	if productID(r) == "" || r.URL.RawPath != "" || r.Proto != "HTTP/1.1" || r.Close || r.Method == http.MethodHead ||
		r.Body != http.NoBody || r.URL.Host != "" || r.Host == "" || !httpguts.ValidHostHeader(r.Host) {
		return false
	}
	for name := range r.Header {
		if name == "Expect" || !httpguts.ValidHeaderFieldName(name) {
			return false
		}
	}
	return true
}

func (c *conn) answer(request *http.Request, reply []byte) ([]byte, error) {
	c.answering.Lock()
	defer c.answering.Unlock()
	now := time.Now()
	// This fails once the connection is closed, before anything is counted.
	if err := c.SetWriteDeadline(now.Add(HeaderTimeout)); err != nil {
		return reply, err
	}
	decision := access.Check(context.Background(), c.listener.checker, productID(request), call{request})
	verdict := verdicts[decision.Outcome]
	reply = strconv.AppendInt(append(reply, "HTTP/1.1 "...), int64(verdict.status), 10)
	reply = append(append(reply, ' '), http.StatusText(verdict.status)...)
	// The values are ids, numbers and a header's name, all checked when they were stored.
	describe(decision, func(name, value string) {
		reply = append(append(append(append(reply, "\r\n"...), name...), ": "...), value...)
	})
	reply = now.UTC().AppendFormat(append(reply, "\r\nDate: "...), http.TimeFormat)
	reply = strconv.AppendInt(append(reply, "\r\nContent-Length: "...), int64(len(verdict.body)), 10)
	reply = append(append(reply, "\r\n\r\n"...), verdict.body...)
	if _, err := c.Write(reply); err != nil {
		return reply, err
	}
	return reply, c.SetReadDeadline(now.Add(IdleTimeout))
}
