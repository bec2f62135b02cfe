package notify

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// SMTP is the mail server.
type SMTP struct {
	Host        string
	Port        int
	ImplicitTLS bool
	// Plain leaves the server's offer of STARTTLS unused.
	Plain              bool
	Username, Password string
	// Mechanism is PLAIN or LOGIN. When empty, the server's offer decides.
	Mechanism string
	// ClearTextLogin allows the password over a connection without TLS.
	ClearTextLogin bool
	From           string
	// Roots are the system's when nil.
	Roots *x509.CertPool
}

// ParseSMTPURL reads PORTICO_SMTP_URL. Its errors never quote the URL, which may hold a password.
func ParseSMTPURL(raw string) (*SMTP, error) {
	parsed, err := url.Parse(raw)
	if err != nil || parsed.Hostname() == "" || (parsed.Scheme != "smtp" && parsed.Scheme != "smtps") {
		return nil, errors.New("PORTICO_SMTP_URL must look like smtp://[user:password@]host:port or smtps://…, with special characters percent-encoded")
	}
	server := &SMTP{Host: parsed.Hostname(), ImplicitTLS: parsed.Scheme == "smtps", Username: parsed.User.Username(), Port: 587}
	server.Password, _ = parsed.User.Password()
	server.ClearTextLogin = parsed.Query().Get("cleartext_login") == "true"
	if server.ImplicitTLS {
		server.Port = 465
	}
	startTLS, err := strconv.ParseBool(cmp.Or(parsed.Query().Get("starttls"), "true"))
	if err != nil {
		return nil, errors.New("PORTICO_SMTP_URL has a starttls that is neither true nor false")
	}
	server.Plain = !startTLS
	if parsed.Port() != "" {
		if server.Port, err = strconv.Atoi(parsed.Port()); err != nil || server.Port < 1 || server.Port > 65535 {
			return nil, errors.New("PORTICO_SMTP_URL has a port that is not between 1 and 65535")
		}
	}
	return server, nil
}

func (c *SMTP) compose(id, to string, content Mail) (*mail.Msg, error) {
	message := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := errors.Join(message.From(c.From), message.To(to)); err != nil {
		return nil, err
	}
	message.Subject(content.Subject)
	// A retry keeps its id, so that a mailbox can drop the duplicate.
	_, domain, _ := strings.Cut(message.GetFrom()[0].Address, "@")
	message.SetMessageIDWithValue(id + "@" + domain)
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.SetBodyString(mail.TypeTextPlain, content.Text)
	message.AddAlternativeString(mail.TypeTextHTML, content.HTML)
	return message, nil
}

// send's timeout bounds making the connection. After that RFC 5321's apply, unless somebody waits for the result.
func (c *SMTP) send(ctx context.Context, id, to string, content Mail, timeout time.Duration, awaited bool) outcome {
	message, err := c.compose(id, to, content)
	if err != nil {
		return outcome{err: err, final: true}
	}
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", net.JoinHostPort(c.Host, strconv.Itoa(c.Port)))
	if err != nil {
		return outcome{err: fmt.Errorf("connecting to the mail server: %w", err)}
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	d := dialogue{server: c, conn: conn, message: message, longestWait: time.Hour}
	if awaited {
		d.longestWait = 3 * timeout
	}
	return d.hold()
}

// login picks PLAIN or LOGIN once the server has said what it offers.
type login struct {
	smtp.Auth
	server *SMTP
}

func (l *login) Start(info *smtp.ServerInfo) (string, []byte, error) {
	c, offered := l.server, "PLAIN"
	if !slices.Contains(info.Auth, offered) {
		offered = "LOGIN"
	}
	l.Auth = smtp.PlainAuth("", c.Username, c.Password, c.Host, c.ClearTextLogin)
	if cmp.Or(c.Mechanism, offered) == "LOGIN" {
		l.Auth = smtp.LoginAuth(c.Username, c.Password, c.Host, c.ClearTextLogin)
	}
	mechanism, first, err := l.Auth.Start(info)
	if errors.Is(err, smtp.ErrUnencrypted) {
		err = fmt.Errorf("the server offers no TLS; to send the password anyway, add ?cleartext_login=true to PORTICO_SMTP_URL: %w", err)
	}
	return mechanism, first, err
}
