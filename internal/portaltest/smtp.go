package portaltest

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"net"
	"net/http/httptest"
	"net/mail"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"portico/internal/notify"
	"portico/internal/portal"
)

// Mail is one that arrived, decoded.
type Mail struct {
	To, Subject, Text, HTML string
	Header                  mail.Header
	TLS                     bool
	// Login is the mechanism with which the sender signed in.
	Login string
}

// MailServer says what a Mailbox's server demands.
type MailServer struct {
	StartTLS, ImplicitTLS bool
	// Login is PLAIN or LOGIN, with the user "portico" and Password.
	Login string
	// Pause comes between taking a message and saying so.
	Pause time.Duration
}

// Mailbox is a real SMTP server that keeps what it gets.
type Mailbox struct {
	SMTP notify.SMTP
	// CAFile holds the server's certificate, if it has one.
	CAFile string

	login    string
	pause    time.Duration
	mu       sync.Mutex
	mails    []Mail
	refusals map[string][]int
}

func NewMailbox(t testing.TB, demands MailServer) *Mailbox {
	t.Helper()
	m := &Mailbox{login: demands.Login, pause: demands.Pause, refusals: map[string][]int{}}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	m.SMTP = notify.SMTP{Host: "127.0.0.1", Port: listener.Addr().(*net.TCPAddr).Port, From: "Portico <portal@example.com>", ImplicitTLS: demands.ImplicitTLS}
	if demands.Login != "" {
		m.SMTP.Username, m.SMTP.Password = "portico", Password
	}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) { return &mailSession{box: m, conn: conn}, nil }))
	server.AllowInsecureAuth, server.ErrorLog = true, log.New(io.Discard, "", 0)
	if demands.StartTLS || demands.ImplicitTLS {
		// httptest has a certificate for 127.0.0.1 to lend.
		lender := httptest.NewTLSServer(nil)
		lender.Close()
		server.TLSConfig, m.SMTP.Roots = &tls.Config{Certificates: lender.TLS.Certificates}, x509.NewCertPool()
		m.SMTP.Roots.AddCert(lender.Certificate())
		m.CAFile = CAFile(t, lender)
	}
	if demands.ImplicitTLS {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return m
}

// Use is the Option that sends mail here.
func (m *Mailbox) Use(config *portal.Config) { config.Notify.SMTP = &m.SMTP }

// CAFile writes a test server's certificate to a file.
func CAFile(t testing.TB, server *httptest.Server) string {
	path := filepath.Join(t.TempDir(), "ca.pem")
	Must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	return path
}

// Refuse answers the next attempts for an address, or at the command "AUTH", "MAIL" or "DATA", with these codes.
func (m *Mailbox) Refuse(address string, codes ...int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refusals[address] = codes
}

func (m *Mailbox) refusal(of string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	codes := m.refusals[of]
	if len(codes) == 0 {
		return nil
	}
	m.refusals[of] = codes[1:]
	return &smtp.SMTPError{Code: codes[0], Message: "mailbox unavailable"}
}

// All returns what has come so far.
func (m *Mailbox) All() []Mail {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.mails)
}

// Take returns and forgets what has come, by recipient and subject.
func (m *Mailbox) Take() []Mail {
	m.mu.Lock()
	defer m.mu.Unlock()
	mails := m.mails
	m.mails = nil
	slices.SortStableFunc(mails, func(a, b Mail) int { return strings.Compare(a.To+a.Subject, b.To+b.Subject) })
	return mails
}

type mailSession struct {
	box  *Mailbox
	conn *smtp.Conn
	mail Mail
}

// Subjects is Take as sorted lines of "recipient: subject".
func (m *Mailbox) Subjects() string {
	var lines []string
	for _, mail := range m.Take() {
		lines = append(lines, mail.To+": "+mail.Subject)
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func (s *mailSession) AuthMechanisms() []string { return strings.Fields(s.box.login) }

func (s *mailSession) Auth(mechanism string) (sasl.Server, error) {
	check := func(_, user, password string) error {
		if mechanism != s.box.login || user != "portico" || password != Password {
			return smtp.ErrAuthFailed
		}
		s.mail.Login = mechanism
		return s.box.refusal("AUTH")
	}
	if mechanism == sasl.Plain {
		return sasl.NewPlainServer(check), nil
	}
	return &loginServer{check: check}, nil
}

type loginServer struct {
	check func(_, user, password string) error
	user  []byte
}

func (l *loginServer) Next(response []byte) ([]byte, bool, error) {
	switch {
	case response == nil:
		return []byte("Username:"), false, nil
	case l.user == nil:
		l.user = response
		return []byte("Password:"), false, nil
	}
	return nil, true, l.check("", string(l.user), string(response))
}

func (s *mailSession) Mail(string, *smtp.MailOptions) error {
	if s.mail.Login != s.box.login {
		return smtp.ErrAuthRequired
	}
	return s.box.refusal("MAIL")
}

func (s *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.mail.To = to
	return s.box.refusal(to)
}

func (s *mailSession) Data(r io.Reader) error {
	message, err := mail.ReadMessage(r)
	if err != nil {
		return err
	}
	_, s.mail.TLS = s.conn.TLSConnectionState()
	subject, subjectErr := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	_, params, typeErr := mime.ParseMediaType(message.Header.Get("Content-Type"))
	if err := errors.Join(subjectErr, typeErr); err != nil {
		return err
	}
	s.mail.Subject, s.mail.Header = subject, message.Header
	parts := multipart.NewReader(message.Body, params["boundary"])
	for _, into := range []*string{&s.mail.Text, &s.mail.HTML} {
		part, err := parts.NextPart()
		if err != nil {
			return err
		}
		content, err := io.ReadAll(part)
		*into = strings.ReplaceAll(string(content), "\r\n", "\n")
		if err != nil {
			return err
		}
	}
	if err := s.box.refusal("DATA"); err != nil {
		return err
	}
	defer time.Sleep(s.box.pause)
	s.box.mu.Lock()
	defer s.box.mu.Unlock()
	s.box.mails = append(s.box.mails, s.mail)
	return nil
}

func (s *mailSession) Reset()        {}
func (s *mailSession) Logout() error { return nil }
