package snippet

import (
	"encoding/base64"
	"net/url"
	"strings"

	"portico/models"
)

// Credential says where a call carries a secret.
type Credential struct {
	Label string
	// In is header, query or cookie.
	In, Name string
	// Scheme stands before the secret, as Bearer does.
	Scheme      string
	Placeholder string
	Scopes      string
}

// Key is an API key in a header, the query or a cookie.
func Key(in, name string) Credential {
	return Credential{Label: "API key", In: in, Name: name, Placeholder: "YOUR_API_KEY"}
}

// Basic is a user and a password.
func Basic() Credential {
	return Credential{Label: "User and password", In: "header", Name: "Authorization", Scheme: "Basic", Placeholder: "BASE64_OF_USER:PASSWORD"}
}

// Token is any other scheme of the Authorization header.
func Token(label, scheme string) Credential {
	return Credential{Label: label, In: "header", Name: "Authorization", Scheme: scheme, Placeholder: "YOUR_TOKEN"}
}

// CredentialOf is how a product takes one of its kinds. For OAuth the secret is an access token.
func CredentialOf(auth models.Auth, kind models.CredentialKind) Credential {
	switch kind {
	case models.KeyAuth:
		return Key("header", auth.KeyLocation().Header)
	case models.BasicAuth:
		return Basic()
	case models.OAuth:
		return Token("OAuth access token", "Bearer")
	case models.DCR:
		return Token("Company access token", "Bearer")
	}
	return Token("Bearer token", "Bearer")
}

// With puts the secret in its place.
func (c Call) With(credential Credential, secret string) Call {
	switch credential.In {
	case "query":
		return c.WithQuery(url.QueryEscape(credential.Name) + "=" + url.QueryEscape(secret))
	case "cookie":
		return c.WithCookie(url.QueryEscape(credential.Name) + "=" + secret)
	}
	return c.WithHeader(credential.Name, strings.TrimSpace(credential.Scheme+" "+secret))
}

// WithPlaceholders shows where the first of the alternatives goes.
func (c Call) WithPlaceholders(alternatives [][]Credential) Call {
	if len(alternatives) == 0 {
		return c
	}
	for _, credential := range alternatives[0] {
		c = c.With(credential, credential.Placeholder)
	}
	return c
}

// WithCredential adds a product's credential the way its kind is sent.
func (c Call) WithCredential(auth models.Auth, kind models.CredentialKind, username, secret string) Call {
	if kind == models.BasicAuth {
		secret = base64.StdEncoding.EncodeToString([]byte(username + ":" + secret))
	}
	return c.With(CredentialOf(auth, kind), secret)
}
