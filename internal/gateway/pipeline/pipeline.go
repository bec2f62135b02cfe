// Package pipeline pushes to any gateway through a signed webhook that carries the desired state.
package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"portico/internal/gateway/adapter"
	"portico/internal/platform/outbound"
	"portico/internal/wire"
	"portico/models"
)

// Adapter is a adapter.Adapter.
type Adapter struct {
	connection adapter.Connection
	client     *outbound.Client
}

// New takes the receiver's URL.
func New(connection adapter.Connection, client *outbound.Client) *Adapter {
	return &Adapter{connection: connection, client: client}
}

// Message is the desired state of one application on one product.
type Message struct {
	Revision       int64         `json:"revision"`
	SubscriptionID string        `json:"subscription_id"`
	Access         bool          `json:"access"`
	Target         string        `json:"target"`
	Product        adapter.Named `json:"product"`
	Application    adapter.Named `json:"application"`
	Plan           *models.Plan  `json:"plan"`
	Credentials    []Credential  `json:"credentials"`
	CallbackURL    string        `json:"callback_url"`
}

// Credential is in the clear, as in the API.
type Credential struct {
	ID   string                `json:"id"`
	Type models.CredentialKind `json:"type"`
	wire.Secret
}

func (a *Adapter) post(ctx context.Context, id string, body []byte) (outbound.Reply, error) {
	header := http.Header{"Content-Type": {"application/json"}}
	if a.connection.Token != "" {
		header.Set("Authorization", "Bearer "+a.connection.Token)
	}
	if err := outbound.Sign(header, a.connection.SigningSecret, id, body); err != nil {
		return outbound.Reply{}, err
	}
	return a.client.Do(ctx, outbound.Request{Method: http.MethodPost, URL: a.connection.URL, Header: header, Body: body})
}

// Ping takes a 400 or 422 for success too: the receiver is there, and knows only state messages.
func (a *Adapter) Ping(ctx context.Context) error {
	reply, err := a.post(ctx, models.NewID(), []byte(`{"ping":true}`))
	switch {
	case err != nil:
		return adapter.NoAnswer(err)
	case reply.OK(), reply.Status == http.StatusBadRequest, reply.Status == http.StatusUnprocessableEntity:
		return nil
	}
	return adapter.Refusal(reply, []string{a.connection.Token})
}

// CheckTarget can only see that the receiver answers.
func (a *Adapter) CheckTarget(ctx context.Context, _ adapter.Target) (adapter.Findings, error) {
	return adapter.Findings{}, a.Ping(ctx)
}

func (a *Adapter) Apply(ctx context.Context, state adapter.State) (adapter.Report, error) {
	report := adapter.Report{Outcomes: make([]adapter.Outcome, len(state.Grants))}
	var unreachable *adapter.Failure
	// Removals go first and under a lower revision, so a product that moves to another target ends up there.
	for round, access := range []bool{false, true} {
		for i, grant := range state.Grants {
			if grant.Settled || grant.Access != access {
				continue
			}
			report.Outcomes[i].Failure = unreachable
			if unreachable != nil {
				continue
			}
			message := newMessage(state, grant, 2*state.Revision+int64(round))
			body, err := json.Marshal(message)
			if err != nil {
				return report, err
			}
			switch reply, err := a.post(ctx, fmt.Sprintf("%s_%d_%d", grant.SubscriptionID, message.Revision, i), body); {
			case err != nil:
				unreachable = adapter.NoAnswer(err)
				report.Outcomes[i].Failure = unreachable
			case !reply.OK():
				report.Outcomes[i].Failure = adapter.Refusal(reply, append(state.Secrets(a.connection), grant.CallbackURL))
			default:
				report.Changed, report.Outcomes[i].Deferred = true, reply.Status == http.StatusAccepted
			}
		}
	}
	return report, nil
}

func newMessage(state adapter.State, grant adapter.Grant, revision int64) Message {
	return Message{
		Revision: revision, SubscriptionID: grant.SubscriptionID, Access: grant.Access, Target: grant.Target.Name,
		Product: grant.Product, Application: state.Application, Plan: grant.Plan, CallbackURL: grant.CallbackURL,
		Credentials: models.Map(grant.Credentials, func(c adapter.Credential) Credential {
			secret := wire.NewSecret(c.Kind, c.Username, c.Secret)
			if c.ProviderID != "" {
				secret.OAuth.ProviderID = c.ProviderID
			}
			return Credential{ID: c.ID, Type: c.Kind, Secret: secret}
		}),
	}
}
