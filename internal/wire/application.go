package wire

import (
	"time"

	"portico/models"
)

// Application consumes products and may provide some.
type Application struct {
	ID                 string        `json:"id"`
	Name               string        `json:"name"`
	Desc               string        `json:"desc"`
	Labels             models.Labels `json:"labels"`
	TeamID             string        `json:"team_id"`
	Active             bool          `json:"active"`
	CreatedAt          time.Time     `json:"created_at"`
	UpdatedAt          time.Time     `json:"updated_at"`
	SubscriptionStatus models.Status `json:"subscription_status,omitempty" doc:"Only in a list that is filtered by api_product_id."`
}

func NewApplication(a models.Application) Application {
	return Application{ID: a.ID, Name: a.Name, Desc: a.Description, Labels: a.Labels, TeamID: a.TeamID, Active: a.Active, CreatedAt: a.CreatedAt, UpdatedAt: a.UpdatedAt}
}

// Key is an API key.
type Key struct {
	Key string `json:"key"`
}

// Login is a basic-auth user.
type Login struct {
	Username string `json:"username"`
	Password string `json:"password,omitempty"`
}

// Client is an OAuth client.
type Client struct {
	ClientID     string       `json:"client_id"`
	ClientSecret string       `json:"client_secret,omitempty"`
	RedirectURIs []string     `json:"redirect_uris,omitempty"`
	ProviderID   string       `json:"dcr_provider_id,omitempty" doc:"Set on a client of an outside OAuth server."`
	Provider     *DCRProvider `json:"dcr_provider,omitempty"`
}

// Secret is the part of a credential that depends on its kind.
type Secret struct {
	Key   *Key    `json:"key-auth,omitempty"`
	Basic *Login  `json:"basic-auth,omitempty"`
	OAuth *Client `json:"oauth,omitempty"`
	Token string  `json:"token,omitempty" doc:"A named JWT."`
}

// NewSecret leaves the secret out if it is empty.
func NewSecret(kind models.CredentialKind, username, secret string) Secret {
	switch {
	case kind == models.BasicAuth:
		return Secret{Basic: &Login{Username: username, Password: secret}}
	case kind == models.OAuth:
		return Secret{OAuth: &Client{ClientID: username, ClientSecret: secret}}
	case kind == models.KeyAuth && secret != "":
		return Secret{Key: &Key{Key: secret}}
	}
	return Secret{Token: secret}
}

// Credential holds its secret only on create, regenerate and reveal.
type Credential struct {
	ID              string                 `json:"id"`
	Type            models.CredentialKind  `json:"type"`
	Name            string                 `json:"name"`
	Desc            string                 `json:"desc"`
	Labels          models.Labels          `json:"labels"`
	Prefix          string                 `json:"prefix"`
	State           models.CredentialState `json:"state"`
	ApplicationID   string                 `json:"application_id"`
	ApplicationName string                 `json:"application_name"`
	SubscriptionID  *string                `json:"subscription_id" doc:"Set if the credential is valid for one subscription only."`
	Revealable      bool                   `json:"revealable"`
	ExpiresAt       *time.Time             `json:"expires_at"`
	GraceUntil      *time.Time             `json:"grace_until" doc:"Until when the secret before the last rotation works."`
	SyncError       string                 `json:"sync_error" doc:"Why a gateway does not hold the credential."`
	LastUsedAt      *time.Time             `json:"last_used_at"`
	CreatedAt       time.Time              `json:"created_at"`
	UpdatedAt       time.Time              `json:"updated_at"`
	Secret
}

func NewCredential(c models.Revealed, now time.Time) Credential {
	labels, secret := c.Labels, NewSecret(c.Kind, models.Deref(c.Username), c.Secret)
	if labels == nil {
		labels = models.Labels{}
	}
	if secret.OAuth != nil {
		secret.OAuth.RedirectURIs = c.RedirectURIs
	}
	if c.Provider != nil {
		secret.OAuth.ClientID, secret.OAuth.ProviderID, secret.OAuth.Provider = *c.ClientID, c.Provider.ID, new(NewDCRProvider(*c.Provider))
	}
	return Credential{
		ID: c.ID, Type: c.Kind, Name: c.Name, Prefix: c.Prefix, State: c.StateAt(now),
		ApplicationID: c.ApplicationID, ApplicationName: c.Application.Name, SubscriptionID: c.SubscriptionID, Revealable: c.Revealable,
		ExpiresAt: c.Expiry(), GraceUntil: c.GraceUntil(now), SyncError: c.SyncError(), LastUsedAt: c.LastUsedAt, CreatedAt: c.CreatedAt,
		Desc: c.Description, Labels: labels, UpdatedAt: c.UpdatedAt, Secret: secret,
	}
}

// FoundCredential is what a leaked secret belongs to.
type FoundCredential struct {
	Credential    Credential     `json:"credential"`
	TeamID        string         `json:"team_id"`
	TeamName      string         `json:"team_name"`
	ReplacedUntil *time.Time     `json:"replaced_until" doc:"Set if the secret is one from before a rotation: when it stops working."`
	Subscriptions []Subscription `json:"subscriptions" doc:"Those of the application that the caller decides on."`
}

// Calls counts the allowed calls to one product in one hour.
type Calls struct {
	ProductID     string `json:"api_product_id"`
	ProductName   string `json:"api_product_name"`
	HourTimestamp int64  `json:"hour_timestamp"`
	APICalls      int64  `json:"api_calls"`
}

func NewCalls(c models.Calls) Calls {
	return Calls{ProductID: c.ProductID, ProductName: c.ProductName, HourTimestamp: c.Hour, APICalls: c.Calls}
}
