package notify

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"portico/internal/platform/outbound"
	"portico/models"
)

// ContactPointInput creates or changes a contact point.
type ContactPointInput struct {
	Name         models.Opt[string]         `json:"name" required:"create" example:"API team"`
	Type         models.Opt[models.Channel] `json:"type" example:"email"`
	URL          models.Opt[string]         `json:"url"`
	Addresses    models.Opt[[]string]       `json:"addresses" example:"[\"api-team@example.com\"]"`
	Headers      models.Opt[models.Headers] `json:"headers" doc:"A masked value keeps the stored one."`
	Format       models.Opt[models.Format]  `json:"format"`
	BodyTemplate models.Opt[string]         `json:"body_template"`
	Retry        models.Opt[models.Retry]   `json:"retry" doc:"default: five retries in half a minute. long: three days."`
}

const maxAddresses = 50

func (s *Service) applyInput(point *models.ContactPoint, in ContactPointInput) (err error) {
	if point.Type != "" && in.Type.Set && in.Type.Value != point.Type {
		return models.Invalid("type", "type cannot be changed; create another contact point.")
	}
	in.Name.Apply(&point.Name)
	inferred := models.ByWebhook
	if len(in.Addresses.Value) > 0 && strings.TrimSpace(in.URL.Value) == "" {
		inferred = models.ByEmail
	}
	point.Type = cmp.Or(point.Type, in.Type.Value, inferred)
	if err := models.FirstError(models.CleanName("name", &point.Name), models.CheckOneOf("type", point.Type, models.ByWebhook, models.ByEmail)); err != nil {
		return err
	}
	if point.Type == models.ByEmail {
		in.Addresses.Apply(&point.Addresses)
		point.Addresses, err = cleanAddresses(point.Addresses)
		return err
	}

	webhook := &point.Webhook
	in.URL.Apply(&webhook.URL)
	in.BodyTemplate.Apply(&point.BodyTemplate)
	point.Format, webhook.URL = cmp.Or(in.Format.Value, point.Format), strings.TrimSpace(webhook.URL)
	point.Retry = cmp.Or(in.Retry.Value, point.Retry)
	if webhook.Secret == "" {
		webhook.Secret = outbound.NewSigningSecret()
	}
	if in.Headers.Set {
		webhook.Headers, err = outbound.CleanHeaders("headers", in.Headers.Value, webhook.Headers)
	}
	return models.FirstError(s.client.Guard.CheckURL("url", webhook.URL), err,
		models.CheckOneOf("format", point.Format, models.Formats...),
		models.CheckOneOf("retry", point.Retry, models.RetryDefault, models.RetryLong),
		models.CleanText(templateField, &point.BodyTemplate, models.MaxDescription),
		s.checkBodyTemplate(point.BodyTemplate))
}

func cleanAddresses(addresses []string) (clean []string, err error) {
	if len(addresses) == 0 || len(addresses) > maxAddresses {
		return nil, models.Invalid("addresses", "addresses must hold 1 to %d e-mail addresses.", maxAddresses)
	}
	for _, address := range addresses {
		if models.CleanEmail("addresses", &address) != nil {
			return nil, models.Invalid("addresses", "addresses holds %q, which is not an e-mail address.", models.Excerpt(address, 80))
		}
		if !slices.Contains(clean, address) {
			clean = append(clean, address)
		}
	}
	return clean, nil
}

func sameEndpoint(a, b models.Webhook) bool {
	return a.URL == b.URL && maps.Equal(a.Headers, b.Headers)
}
