package issuer

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"net/url"

	"portico/internal/platform/outbound"
	"portico/models"
)

// Access is what RFC 7592 needs to read, change and remove a client. Any answer may replace the token.
type Access struct {
	URI   string `json:"registration_client_uri"`
	Token string `json:"registration_access_token"`
}

// Usable is false with servers, such as Okta, that give no token.
func (a Access) Usable() bool { return a.URI != "" && a.Token != "" }

// Client is the answer to a registration.
type Client struct {
	ID     string `json:"client_id"`
	Secret string `json:"client_secret"`
	Access
}

// grants are the part of a client's metadata that follows from its redirect URIs.
type grants struct {
	GrantTypes    []string `json:"grant_types"`
	ResponseTypes []string `json:"response_types"`
	RedirectURIs  []string `json:"redirect_uris"`
}

func grantsFor(redirectURIs []string) grants {
	if len(redirectURIs) == 0 {
		return grants{[]string{"client_credentials"}, []string{}, []string{}}
	}
	return grants{[]string{"client_credentials", "authorization_code"}, []string{"code"}, redirectURIs}
}

// Register makes a confidential client (RFC 7591).
func (s Server) Register(ctx context.Context, headers models.Headers, name string, redirectURIs []string) (Client, error) {
	if s.RegistrationEndpoint == "" {
		return Client{}, errors.New("it offers no registration; create the client there and link it by its client_id")
	}
	body, err := json.Marshal(struct {
		Name       string `json:"client_name"`
		AuthMethod string `json:"token_endpoint_auth_method"`
		grants
	}{name, "client_secret_basic", grantsFor(redirectURIs)})
	if err != nil {
		return Client{}, err
	}
	header := http.Header{"Content-Type": {"application/json"}}
	for name, value := range headers {
		header.Set(name, value)
	}
	client, err := call[Client](ctx, s.client, outbound.Request{Method: http.MethodPost, URL: s.RegistrationEndpoint, Header: header, Body: body})
	if err == nil && client.ID == "" {
		err = errors.New("its answer has no client_id")
	}
	return client, err
}

func (a Access) request(method string, body []byte) outbound.Request {
	header := http.Header{"Authorization": {"Bearer " + a.Token}}
	if body != nil {
		header.Set("Content-Type", "application/json")
	}
	return outbound.Request{Method: method, URL: a.URI, Header: header, Body: body}
}

// metadata is all that the server holds of a client. An update must send back even what Portico does not know.
type metadata map[string]json.RawMessage

func (a Access) after(answer metadata) Access {
	var next Access
	// What is missing, or no text, leaves the old value.
	_, _ = json.Unmarshal(answer["registration_client_uri"], &next.URI), json.Unmarshal(answer["registration_access_token"], &next.Token)
	return Access{cmp.Or(next.URI, a.URI), cmp.Or(next.Token, a.Token)}
}

// SetRedirectURIs returns the access that holds from now on, also with an error.
func (a Access) SetRedirectURIs(ctx context.Context, client *outbound.Client, uris []string) (Access, error) {
	present, err := call[metadata](ctx, client, a.request(http.MethodGet, nil))
	if err != nil {
		return a, err
	}
	a = a.after(present)
	for _, serversOwn := range []string{"registration_access_token", "registration_client_uri", "client_secret_expires_at", "client_id_issued_at"} {
		delete(present, serversOwn)
	}
	// Plain lists and raw JSON always encode, and the lists decode over what is there.
	changes, _ := json.Marshal(grantsFor(uris))
	_ = json.Unmarshal(changes, &present)
	body, _ := json.Marshal(present)
	updated, err := call[metadata](ctx, client, a.request(http.MethodPut, body))
	return a.after(updated), err
}

// Remove deletes the client.
func (a Access) Remove(ctx context.Context, client *outbound.Client) error {
	_, err := call[json.RawMessage](ctx, client, a.request(http.MethodDelete, nil))
	return err
}

// Proof is a client's secret, with what its server needs to issue a token.
type Proof struct{ ClientID, Secret, Audience, Scope string }

// Prove succeeds only if the server issues a token. A client takes its secret either by Basic or in the form, so both are tried.
func (s Server) Prove(ctx context.Context, proof Proof) error {
	form := url.Values{"grant_type": {"client_credentials"}, "audience": {proof.Audience}}
	if proof.Scope != "" {
		form.Set("scope", proof.Scope)
	}
	login := base64.StdEncoding.EncodeToString([]byte(url.QueryEscape(proof.ClientID) + ":" + url.QueryEscape(proof.Secret)))
	byBasic := s.askForToken(ctx, form, http.Header{"Authorization": {"Basic " + login}})
	if _, refused := errors.AsType[*Refusal](byBasic); !refused {
		return byBasic
	}
	maps.Copy(form, url.Values{"client_id": {proof.ClientID}, "client_secret": {proof.Secret}})
	if s.askForToken(ctx, form, http.Header{}) == nil {
		return nil
	}
	return byBasic
}

func (s Server) askForToken(ctx context.Context, form url.Values, header http.Header) error {
	type issued struct {
		AccessToken string `json:"access_token"`
	}
	header.Set("Content-Type", "application/x-www-form-urlencoded")
	answer, err := call[issued](ctx, s.client, outbound.Request{Method: http.MethodPost, URL: s.TokenEndpoint, Header: header, Body: []byte(form.Encode())})
	if err == nil && answer.AccessToken == "" {
		err = errors.New("its answer has no access_token")
	}
	return err
}
