// Package sso signs people in through an OpenID Connect provider.
package sso

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"portico/internal/accounts"
	"portico/models"
)

// Config is empty when there is no single sign-on.
type Config struct {
	Issuer, ClientID, ClientSecret string
	Label                          string
	Scopes                         []string
	// RoleClaim names a claim, with dots for nested ones, whose values give the role at each sign-in.
	RoleClaim                   string
	AdminValues, ProviderValues []string
}

// Service discovers the provider at first use, so that its being down does not stop Portico from starting.
type Service struct {
	Config
	provider atomic.Pointer[oidc.Provider]
	client   *http.Client
}

func New(config Config, timeout time.Duration) *Service {
	return &Service{Config: config, client: &http.Client{Timeout: timeout}}
}

// Enabled reports whether a provider is set.
func (s *Service) Enabled() bool { return s.Issuer != "" }

// Attempt is what the browser keeps between leaving and coming back.
type Attempt struct {
	State, Nonce, Verifier string
}

func (s *Service) oauth(ctx context.Context, redirectURL string) (*oauth2.Config, error) {
	if !s.Enabled() {
		return nil, models.NotFound("Single sign-on")
	}
	if s.provider.Load() == nil {
		provider, err := oidc.NewProvider(oidc.ClientContext(ctx, s.client), s.Issuer)
		if err != nil {
			return nil, errors.Join(&models.Error{Kind: models.KindUnavailable, Message: "The identity provider does not answer. Try again later."}, err)
		}
		s.provider.Store(provider)
	}
	return &oauth2.Config{
		ClientID: s.ClientID, ClientSecret: s.ClientSecret, RedirectURL: redirectURL, Endpoint: s.provider.Load().Endpoint(),
		Scopes: models.Unique(append([]string{oidc.ScopeOpenID}, s.Scopes...)),
	}, nil
}

// Begin returns where to send the browser.
func (s *Service) Begin(ctx context.Context, redirectURL string) (string, Attempt, error) {
	config, err := s.oauth(ctx, redirectURL)
	if err != nil {
		return "", Attempt{}, err
	}
	attempt := Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	return config.AuthCodeURL(attempt.State, oidc.Nonce(attempt.Nonce), oauth2.S256ChallengeOption(attempt.Verifier)), attempt, nil
}

func refused(cause error) error {
	return errors.Join(models.Unauthorized("Single sign-on did not succeed. Start again from this page."), cause)
}

// Finish checks what the browser brought back.
func (s *Service) Finish(ctx context.Context, redirectURL string, attempt Attempt, state, code string) (identity accounts.Identity, err error) {
	config, err := s.oauth(ctx, redirectURL)
	if err != nil {
		return identity, err
	}
	if attempt.State == "" || state != attempt.State || code == "" {
		return identity, refused(errors.New("the state does not match, or there is no code"))
	}
	ctx = oidc.ClientContext(ctx, s.client)
	token, err := config.Exchange(ctx, code, oauth2.VerifierOption(attempt.Verifier))
	if err != nil {
		return identity, refused(err)
	}
	raw, _ := token.Extra("id_token").(string)
	verified, err := s.provider.Load().Verifier(&oidc.Config{ClientID: s.ClientID}).Verify(ctx, raw)
	if err != nil {
		return identity, refused(err)
	}
	if verified.Nonce != attempt.Nonce || verified.Subject == "" {
		return identity, refused(errors.New("the nonce does not match, or there is no subject"))
	}
	var claims claims
	if err := verified.Claims(&claims); err != nil {
		return identity, refused(fmt.Errorf("read the claims: %w", err))
	}
	return accounts.Identity{
		Subject: verified.Issuer + " " + verified.Subject, Role: s.role(claims),
		Email: strings.Join(claims.values("email"), ""), Name: strings.Join(claims.values("name"), " "),
		EmailVerified: slices.Equal(claims.values("email_verified"), []string{"true"}),
	}, nil
}

func (s *Service) role(claims claims) models.Role {
	values := claims.values(s.RoleClaim)
	holds := func(value string) bool { return slices.Contains(values, value) }
	switch {
	case s.RoleClaim == "":
		return ""
	case slices.ContainsFunc(s.AdminValues, holds):
		return models.RoleAdmin
	case slices.ContainsFunc(s.ProviderValues, holds):
		return models.RoleProvider
	}
	return models.RoleDeveloper
}

// claims are raw, because which of them matter is a setting.
type claims map[string]json.RawMessage

// values reads a claim that is a text, a list of texts or a boolean.
func (c claims) values(name string) (values []string) {
	raw, found := c[name]
	if !found {
		var inner claims
		if outer, rest, nested := strings.Cut(name, "."); nested && json.Unmarshal(c[outer], &inner) == nil {
			return inner.values(rest)
		}
		return nil
	}
	if json.Unmarshal(raw, &values) == nil {
		return values
	}
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	return []string{text}
}
