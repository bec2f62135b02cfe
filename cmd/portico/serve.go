package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"portico/handlers"
	"portico/handlers/gate"
	"portico/internal/accounts"
	"portico/internal/platform/store"
	"portico/internal/portal"
	"portico/internal/portal/demo"
	"portico/models"
	"portico/static"
)

type serveCommand struct {
	Demo bool `env:"PORTICO_DEMO" help:"Add sample products and accounts, and serve a sample API. Loopback only."`
}

const (
	shutdownGrace = 20 * time.Second
	minAdminToken = 8
)

func (c serveCommand) Run(ctx context.Context, s *settings) (err error) {
	proxies, proxiesErr := parseRanges("PORTICO_TRUSTED_PROXIES", s.TrustedProxies)
	config, configErr := s.config()
	if err := errors.Join(configErr, proxiesErr, s.checkFirstAdmin()); err != nil {
		return err
	}
	listener, err := c.listen(s)
	if err != nil {
		return err
	}
	defer listener.Close()
	// Port 0 has become a real one.
	if config.Notify.Site, err = s.site(); err != nil {
		return err
	}
	if config.Store, err = s.store(createStore); err != nil {
		return err
	}
	app, err := portal.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, app.Close()) }()
	// A demo is expected to start from nothing.
	if app.Store.New && !c.Demo {
		app.Store.Log.Warn("starting with a "+newDatabase, "database", config.Store.Name())
	}
	greeting, err := c.prepare(ctx, s, app)
	if err != nil {
		return err
	}
	stopWork, err := app.Start(ctx)
	if err != nil {
		return err
	}

	log := app.Store.Log
	server := &http.Server{
		Handler:           handlers.New(app, handlers.Options{TrustedProxies: proxies, Demo: c.Demo}),
		ReadHeaderTimeout: gate.HeaderTimeout,
		ReadTimeout:       5 * time.Minute,
		IdleTimeout:       gate.IdleTimeout,
		MaxHeaderBytes:    128 << 10,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	if len(static.Files().HTMX.Content) == 0 {
		log.Warn("this binary was built without htmx, so every action reloads its page; `make build` includes it")
	}
	log.Info("listening", "addr", listener.Addr().String(), "base_url", app.Site, "version", version, "database", config.Store.Name(),
		"postgres", app.Store.Postgres, "pooler", app.Store.Pooled(), "mail", app.Notify.MailEnabled())
	fmt.Print(greeting)
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	// Migrating and hashing a first password leave more behind than an idle server needs.
	debug.FreeOSMemory()

	select {
	case err = <-failed:
	case <-app.Store.Outdated():
		err = store.ErrRotated
	case <-ctx.Done():
	}
	log.Info("shutting down")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		log.Warn("closing the connections that did not finish in time")
		err = errors.Join(err, server.Close())
	}
	return errors.Join(err, stopWork(context.WithoutCancel(ctx)))
}

func (c serveCommand) listen(s *settings) (net.Listener, error) {
	addr, err := net.ResolveTCPAddr("tcp", s.addr())
	if err != nil {
		return nil, fmt.Errorf("PORTICO_ADDR: %w", err)
	}
	if c.Demo && !addr.IP.IsLoopback() {
		return nil, fmt.Errorf("--demo listens on loopback only, and PORTICO_ADDR is %s", s.addr())
	}
	listener, err := net.Listen("tcp", s.addr())
	if err != nil {
		return nil, fmt.Errorf("PORTICO_ADDR: %w", err)
	}
	if addr.Port == 0 {
		s.Addr = listener.Addr().String()
	}
	return listener, nil
}

func (s *settings) checkFirstAdmin() error {
	switch {
	case s.AdminEmail+s.AdminPassword+s.AdminToken == "":
		return nil
	case s.AdminEmail == "":
		return errors.New("PORTICO_ADMIN_EMAIL is required with PORTICO_ADMIN_PASSWORD or PORTICO_ADMIN_TOKEN")
	case s.AdminToken != "" && (len(s.AdminToken) < minAdminToken || strings.ContainsAny(s.AdminToken, " \t\r\n")):
		return fmt.Errorf("PORTICO_ADMIN_TOKEN must have %d characters or more, and no spaces", minAdminToken)
	}
	return nil
}

// prepare makes the first admin and the demo, and returns what to tell the person at the terminal.
func (c serveCommand) prepare(ctx context.Context, s *settings, app *portal.Portal) (greeting string, err error) {
	if s.AdminEmail != "" {
		_, err := app.Accounts.CreateFirstAdmin(ctx, accounts.SignUp{Email: s.AdminEmail, Password: s.AdminPassword}, s.AdminToken)
		if refusal, ok := errors.AsType[*models.Error](err); ok && refusal.Field != "" {
			return "", fmt.Errorf("PORTICO_ADMIN_%s: %w", strings.ToUpper(refusal.Field), err)
		} else if err != nil && !errors.Is(err, accounts.ErrAdminExists) {
			return "", err
		}
	}
	if c.Demo {
		return fmt.Sprintf("\nThe Portico demo is at %s\n\n  Developer  %s\n  Admin      %s\n  Password   %s\n\n"+
			"Sign in as the developer, subscribe to Weather with a new application and create a key: it comes with a curl line.\n\n",
			app.Site, demo.DeveloperEmail, demo.AdminEmail, demo.Password(app)), demo.Seed(ctx, app)
	}
	token, err := app.Accounts.SetupToken(ctx)
	if token != "" {
		greeting = "\nThere is no admin yet. Create one with this link, which works once:\n\n  " + app.Site.URL("/setup/"+token) + "\n\n"
	}
	return greeting, err
}
