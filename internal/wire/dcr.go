package wire

import (
	"time"

	"portico/models"
)

// DCRProvider is an outside OAuth server.
type DCRProvider struct {
	ID          string         `json:"id"`
	Name        string         `json:"name"`
	Issuer      string         `json:"issuer"`
	Audience    string         `json:"audience"`
	ClientClaim string         `json:"client_claim"`
	Headers     models.Headers `json:"headers" doc:"Shown to admins only, and with their values masked."`
	CreatedAt   time.Time      `json:"created_at"`
	UpdatedAt   time.Time      `json:"updated_at"`
}

func NewDCRProvider(p models.DCRProvider) DCRProvider {
	return DCRProvider{
		ID: p.ID, Name: p.Name, Issuer: p.Issuer, Audience: p.Audience, ClientClaim: p.ClientClaim, Headers: masked(p.Headers),
		CreatedAt: p.CreatedAt, UpdatedAt: p.UpdatedAt,
	}
}
