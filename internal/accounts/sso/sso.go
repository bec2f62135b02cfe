// Package sso signs people in through an OpenID Connect provider.
package sso

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"portico/internal/accounts"
	"portico/internal/platform/deadline"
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
	// TeamClaim is the same for the groups that teams follow.
	TeamClaim string
	// TrustEmail takes an address for verified if the provider does not say.
	TrustEmail bool
	// PostLogoutURL is where the provider sends people once they have signed out there.
	PostLogoutURL string
}

// Service discovers the provider at first use, so that its being down does not stop Portico from starting.
type Service struct {
	Config
	discovered atomic.Pointer[provider]
	client     *http.Client
}

func New(config Config, client *http.Client) *Service {
	return &Service{Config: config, client: client}
}

// Enabled reports whether a provider is set.
func (s *Service) Enabled() bool { return s.Issuer != "" }

// Attempt is what the browser keeps between leaving and coming back.
type Attempt struct {
	State, Nonce, Verifier string
}

func (s *Service) oauth(p *provider, redirectURL string) *oauth2.Config {
	return &oauth2.Config{
		ClientID: s.ClientID, ClientSecret: s.ClientSecret, RedirectURL: redirectURL, Endpoint: p.Endpoint(),
		Scopes: models.Unique(append([]string{oidc.ScopeOpenID}, s.Scopes...)),
	}
}

// Begin returns where to send the browser.
func (s *Service) Begin(ctx context.Context, redirectURL string) (string, Attempt, error) {
	p, err := s.discover(ctx)
	if err != nil {
		return "", Attempt{}, err
	}
	attempt := Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	target := s.oauth(p, redirectURL).AuthCodeURL(attempt.State, oidc.Nonce(attempt.Nonce), oauth2.S256ChallengeOption(attempt.Verifier))
	return target, attempt, nil
}

// Callback is what the browser brings back.
type Callback struct {
	State            string `query:"state"`
	Code             string `query:"code"`
	Error            string `query:"error"`
	ErrorDescription string `query:"error_description"`
}

// refused keeps the cause for the log.
func refused(cause error) error {
	return errors.Join(models.Unauthorized("Single sign-on did not succeed. Start again from this page."), cause)
}

// check shows the provider's words only with this browser's own state, so that no link can put text on the page.
func (c Callback) check(attempt Attempt) error {
	said := models.Excerpt(models.OneLine(cmp.Or(c.ErrorDescription, c.Error)), 300)
	switch {
	case attempt.State == "" || c.State != attempt.State:
		return refused(errors.New("the state does not match: the attempt began in another browser, or under another host name"))
	case c.Error == "access_denied":
		return models.Unauthorized("The sign-in was cancelled, or your identity provider does not let you use this portal. It said: " + said)
	case c.Error != "":
		return models.Unauthorized("Your identity provider refused the sign-in. It said: " + said)
	case c.Code == "":
		return refused(errors.New("there is no code"))
	}
	return nil
}

// Finish returns who the provider vouches for.
func (s *Service) Finish(ctx context.Context, redirectURL string, attempt Attempt, callback Callback) (accounts.Identity, error) {
	defer deadline.Pause(ctx)()
	p, err := s.discover(ctx)
	if err != nil {
		return accounts.Identity{}, err
	}
	if err := callback.check(attempt); err != nil {
		return accounts.Identity{}, err
	}
	ctx = oidc.ClientContext(ctx, s.client)
	token, err := s.oauth(p, redirectURL).Exchange(ctx, callback.Code, oauth2.VerifierOption(attempt.Verifier))
	if reply, ok := errors.AsType[*oauth2.RetrieveError](err); ok && reply.ErrorCode == "invalid_client" {
		return accounts.Identity{}, unavailable(err, "The identity provider does not accept Portico's PORTICO_OIDC_CLIENT_ID and PORTICO_OIDC_CLIENT_SECRET.")
	} else if err != nil {
		return accounts.Identity{}, refused(err)
	}
	raw, _ := token.Extra("id_token").(string)
	idToken, err := p.Verifier(&oidc.Config{ClientID: s.ClientID}).Verify(ctx, raw)
	if err != nil {
		return accounts.Identity{}, refused(err)
	}
	if idToken.Nonce != attempt.Nonce || idToken.Subject == "" {
		return accounts.Identity{}, refused(errors.New("the nonce does not match, or there is no subject"))
	}
	said, err := s.readClaims(ctx, p, idToken, token)
	if err != nil {
		return accounts.Identity{}, err
	}
	identity, err := s.identity(said)
	identity.Subject, identity.IDToken = idToken.Issuer+" "+idToken.Subject, raw
	return identity, err
}

// readClaims returns the ID token's, then UserInfo's. Without UserInfo a sign-in goes on only if
// the token has all that counts: a role claim that could not be read must not demote anybody.
func (s *Service) readClaims(ctx context.Context, p *provider, idToken *oidc.IDToken, token *oauth2.Token) (sources, error) {
	var own, more claims
	if err := idToken.Claims(&own); err != nil {
		return nil, refused(fmt.Errorf("read the claims: %w", err))
	}
	if p.UserInfoEndpoint() == "" {
		return sources{own}, nil
	}
	info, err := p.UserInfo(ctx, oauth2.StaticTokenSource(token))
	if err == nil {
		err = info.Claims(&more)
	}
	switch {
	case err != nil && own.hasAll("email", s.RoleClaim, s.TeamClaim):
		return sources{own}, nil
	case err != nil:
		return nil, unavailable(err, "The identity provider did not answer Portico's UserInfo request. Try again later.")
	case info.Subject != idToken.Subject:
		return nil, refused(errors.New("UserInfo has another sub than the ID token"))
	}
	return sources{own, more}, nil
}
