package notify

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/textproto"
	"os"
	"slices"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"portico/internal/platform/outbound"
)

// dialogue hands one message to the server. go-mail's own client has one time-out for all of that.
type dialogue struct {
	server      *SMTP
	conn        net.Conn
	message     *mail.Msg
	longestWait time.Duration

	client *smtp.Client
	data   io.WriteCloser
}

// stage is one exchange with the server. Its wait is from RFC 5321, section 4.5.3.2: a client that
// gives up sooner at the end of the message sends again what the server has taken.
type stage struct {
	name string
	wait time.Duration
	// ofThisMail says that a refusal here is of this recipient or message, and not of Portico.
	ofThisMail bool
	run        func() error
}

func (d *dialogue) hold() outcome {
	for _, s := range []stage{
		{"the greeting", 5 * time.Minute, false, d.greet},
		{"STARTTLS", 5 * time.Minute, false, d.startTLS},
		{"the login", 5 * time.Minute, false, d.login},
		{"the sender", 5 * time.Minute, false, d.sender},
		{"the recipient", 5 * time.Minute, true, d.recipient},
		{"the start of the message", 2 * time.Minute, true, d.startData},
		{"the message", 3 * time.Minute, true, d.writeData},
		{"the end of the message", 10 * time.Minute, true, func() error { return d.data.Close() }},
	} {
		s.wait = min(s.wait, d.longestWait)
		if err := d.conn.SetDeadline(time.Now().Add(s.wait)); err != nil {
			return s.failure(err)
		}
		if err := s.run(); err != nil {
			return s.failure(err)
		}
	}
	accepted := outcome{status: 250}
	if data, ok := d.data.(*smtp.DataCloser); ok {
		accepted.reply = data.ServerResponse()
	}
	// The server has taken the mail, so a failed goodbye changes nothing.
	_, _ = d.conn.SetDeadline(time.Now().Add(time.Second)), d.client.Quit()
	return accepted
}

// aboutLogin are the codes of RFC 4954, which some servers give only at the recipient.
var aboutLogin = []int{530, 534, 535, 538}

func (s stage) failure(err error) outcome {
	if reply, refused := errors.AsType[*textproto.Error](err); refused {
		return outcome{
			status: reply.Code, err: fmt.Errorf("the mail server refused %s: %d %s", s.name, reply.Code, reply.Msg),
			final: s.ofThisMail && reply.Code >= 500 && !slices.Contains(aboutLogin, reply.Code),
		}
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return outcome{err: fmt.Errorf("the mail server was silent for %s at %s", s.wait, s.name)}
	}
	return outcome{err: fmt.Errorf("%s failed: %w", s.name, err)}
}

func (d *dialogue) tlsConfig() *tls.Config {
	return &tls.Config{ServerName: d.server.Host, RootCAs: d.server.Roots, MinVersion: tls.VersionTLS12}
}

func (d *dialogue) greet() (err error) {
	conn := d.conn
	if d.server.ImplicitTLS {
		conn = tls.Client(conn, d.tlsConfig())
	}
	if d.client, err = smtp.NewClient(conn, d.server.Host); err != nil {
		return outbound.Untrusted(err)
	}
	name, _ := os.Hostname()
	return d.client.Hello(cmp.Or(name, "localhost"))
}

func (d *dialogue) startTLS() error {
	if offered, _ := d.client.Extension("STARTTLS"); !offered || d.server.Plain || d.server.ImplicitTLS {
		return nil
	}
	if err := d.client.StartTLS(d.tlsConfig()); err != nil {
		return fmt.Errorf("%w; or send without TLS, with ?starttls=false on PORTICO_SMTP_URL", outbound.Untrusted(err))
	}
	return nil
}

func (d *dialogue) login() error {
	if d.server.Username == "" {
		return nil
	}
	if offered, _ := d.client.Extension("AUTH"); !offered {
		return errors.New("the server offers none")
	}
	return d.client.Auth(&login{server: d.server})
}

func (d *dialogue) sender() error {
	from, err := d.message.GetSender(false)
	if err != nil {
		return err
	}
	return d.client.Mail(from)
}

func (d *dialogue) recipient() error {
	to, err := d.message.GetRecipients()
	if err != nil {
		return err
	}
	return d.client.Rcpt(to[0])
}

func (d *dialogue) startData() (err error) {
	d.data, err = d.client.Data()
	return err
}

func (d *dialogue) writeData() error {
	_, err := d.message.WriteTo(d.data)
	return err
}
