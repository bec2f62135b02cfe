package sso

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"portico/internal/accounts"
	"portico/models"
)

// claims are raw, because which of them matter is a setting.
type claims map[string]json.RawMessage

func (c claims) raw(name string) json.RawMessage {
	if raw, found := c[name]; found {
		return raw
	}
	var inner claims
	if outer, rest, nested := strings.Cut(name, "."); nested && json.Unmarshal(c[outer], &inner) == nil {
		return inner.raw(rest)
	}
	return nil
}

// hasAll passes over empty names.
func (c claims) hasAll(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return name != "" && c.raw(name) == nil })
}

// values reads a claim that is a text, a list of texts or a boolean.
func (c claims) values(name string) (values []string) {
	raw := c.raw(name)
	if raw == nil || json.Unmarshal(raw, &values) == nil {
		return values
	}
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	return []string{text}
}

func (c claims) text(name string) string { return strings.Join(c.values(name), " ") }

// sources are the ID token's claims, then UserInfo's.
type sources []claims

func (s sources) first(name string) string {
	for _, c := range s {
		if text := c.text(name); text != "" {
			return text
		}
	}
	return ""
}

func (s sources) all(name string) (values []string) {
	for _, c := range s {
		values = append(values, c.values(name)...)
	}
	return values
}

// verified is what the provider says of that very address: "true", "false", or nothing.
func (s sources) verified(email string) string {
	for _, c := range s {
		if said := c.text("email_verified"); said != "" && strings.EqualFold(c.text("email"), email) {
			return said
		}
	}
	return ""
}

// elsewhere reports a claim that the provider has left out for its size, as Entra does with many groups.
func (s sources) elsewhere(name string) bool {
	return name != "" && len(s.all(name)) == 0 && len(s.all("_claim_names."+name)) > 0
}

func (s *Service) identity(said sources) (accounts.Identity, error) {
	for _, name := range []string{s.RoleClaim, s.TeamClaim} {
		if said.elsewhere(name) {
			return accounts.Identity{}, models.Forbidden("Your identity provider left out the claim %s, because it has too many values. An admin should have it send only those that concern Portico.", name)
		}
	}
	identity := accounts.Identity{
		Email: said.first("email"), Name: said.first("name"), Role: s.role(said.all(s.RoleClaim)),
		FollowsGroups: s.TeamClaim != "", Groups: said.all(s.TeamClaim),
	}
	identity.Doubt = s.doubt(identity.Email, said.verified(identity.Email))
	return identity, nil
}

func (s *Service) doubt(email, verified string) error {
	unverified := models.Forbidden("Your identity provider has not verified your e-mail address, so it cannot be tied to an account here.")
	switch {
	case email == "":
		return errors.Join(models.Forbidden("Your identity provider sent no e-mail address, and an account here needs one."),
			errors.New("neither the ID token nor UserInfo has an email claim: check PORTICO_OIDC_SCOPES and what the provider releases"))
	case verified == "true", verified == "" && s.TrustEmail:
		return nil
	case verified == "":
		return errors.Join(unverified,
			errors.New("the provider sends no email_verified claim: if its addresses can be trusted, set PORTICO_OIDC_TRUST_EMAIL=true"))
	}
	return unverified
}

func (s *Service) role(values []string) models.Role {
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
