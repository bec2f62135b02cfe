package gateway

import (
	"strings"

	"golang.org/x/net/http/httpguts"

	"portico/internal/wire"
	"portico/models"
)

// GatewayInput creates or changes a gateway.
type GatewayInput struct {
	Name  models.Opt[string]             `json:"name" required:"create" example:"Edge"`
	Type  models.Opt[models.GatewayType] `json:"type" required:"create" example:"kong"`
	URL   models.Opt[string]             `json:"url" doc:"The Admin API, or the pipeline's receiver." required:"create" example:"https://kong.example.com:8444"`
	Token models.Opt[string]             `json:"token"`
}

func (s *Service) applyInput(g *models.Gateway, in GatewayInput) error {
	if in.Type.Set && in.Type.Value != g.Type {
		return models.Invalid("type", "type cannot be changed; create another gateway.")
	}
	in.Name.Apply(&g.Name)
	in.URL.Apply(&g.URL)
	g.URL = strings.TrimSpace(g.URL)
	if token := strings.TrimSpace(in.Token.Value); in.Token.Set && token != wire.Masked {
		if !httpguts.ValidHeaderFieldValue(token) || len(token) > 8192 {
			return models.Invalid("token", "token has a line break, a control character or more than 8192 bytes.")
		}
		g.Token = nil
		if token != "" {
			g.Token = s.store.Keys.Seal(token)
		}
	}
	if err := models.FirstError(models.CleanName("name", &g.Name), s.client.Guard.CheckURL("url", g.URL)); err != nil {
		return err
	}
	if g.Type == models.GatewayAPISIX && len(g.Token) == 0 {
		return models.Invalid("token", "token is required: APISIX's admin key.")
	}
	return nil
}
