package sso

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"

	"github.com/coreos/go-oidc/v3/oidc"

	"portico/models"
)

// provider is what discovery has found.
type provider struct {
	*oidc.Provider
	// endSession is empty if the provider offers no sign-out.
	endSession string
}

// unavailable is a fault that only an admin can mend. The cause is for the log.
func unavailable(cause error, format string, args ...any) error {
	return errors.Join(&models.Error{Kind: models.KindUnavailable, Message: fmt.Sprintf(format, args...)}, cause)
}

func (s *Service) discover(ctx context.Context) (*provider, error) {
	if !s.Enabled() {
		return nil, models.NotFound("Single sign-on")
	}
	if known := s.discovered.Load(); known != nil {
		return known, nil
	}
	found, err := oidc.NewProvider(oidc.ClientContext(ctx, s.client), s.Issuer)
	if err != nil {
		return nil, explainDiscovery(err)
	}
	var metadata struct {
		EndSession string `json:"end_session_endpoint"`
	}
	p := &provider{Provider: found}
	if found.Claims(&metadata) == nil && models.CheckWebURL("", metadata.EndSession) == nil {
		p.endSession = metadata.EndSession
	}
	s.discovered.Store(p)
	return p, nil
}

func explainDiscovery(err error) error {
	if mismatch, ok := errors.AsType[*oidc.IssuerMismatchError](err); ok {
		return unavailable(err, "The identity provider calls itself %q, and PORTICO_OIDC_ISSUER is %q. An admin must make the two the same.",
			models.Excerpt(mismatch.Discovered, 200), mismatch.Provided)
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return unavailable(err, "The identity provider's certificate is not trusted. An admin can add its authority with PORTICO_CA_FILE; Portico's log has the details.")
	}
	if _, ok := errors.AsType[*url.Error](err); ok {
		return unavailable(err, "The identity provider does not answer. Try again later.")
	}
	return unavailable(err, "There is no OpenID configuration under PORTICO_OIDC_ISSUER. An admin should check that setting; Portico's log has the provider's answer.")
}

// SignOutURL is where a browser signs out at the provider, or empty if that offers nothing.
func (s *Service) SignOutURL(ctx context.Context, idToken string) (string, error) {
	p, err := s.discover(ctx)
	if err != nil || p.endSession == "" {
		return "", err
	}
	target, err := url.Parse(p.endSession)
	if err != nil {
		return "", err
	}
	query := target.Query()
	query.Set("id_token_hint", idToken)
	query.Set("client_id", s.ClientID)
	// Providers refuse one that is not registered with them, so there is no default.
	if s.PostLogoutURL != "" {
		query.Set("post_logout_redirect_uri", s.PostLogoutURL)
	}
	target.RawQuery = query.Encode()
	return target.String(), nil
}

// SignOutServers are the URLs that signing out may lead to, as far as they are known without asking.
func (s *Service) SignOutServers() []string {
	if known := s.discovered.Load(); known != nil {
		return []string{s.Issuer, known.endSession}
	}
	return []string{s.Issuer}
}
