package notify

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"portico/internal/platform/outbound"
	"portico/internal/wire"
	"portico/models"
)

// ContactPointInput creates or changes a contact point.
type ContactPointInput struct {
	Name         models.Opt[string]         `json:"name"`
	Type         models.Opt[models.Channel] `json:"type"`
	URL          models.Opt[string]         `json:"url"`
	Addresses    models.Opt[[]string]       `json:"addresses"`
	Headers      models.Opt[models.Headers] `json:"headers" doc:"A masked value keeps the stored one."`
	Format       models.Opt[models.Format]  `json:"format"`
	BodyTemplate models.Opt[string]         `json:"body_template"`
	Retry        models.Opt[models.Retry]   `json:"retry" doc:"default: five retries in half a minute. long: three days."`
}

const (
	maxAddresses = 50
	maxHeaders   = 20
)

func (s *Service) applyInput(point *models.ContactPoint, in ContactPointInput) (err error) {
	if point.Type != "" && in.Type.Set && in.Type.Value != point.Type {
		return models.Invalid("type", "type cannot be changed; create another contact point.")
	}
	in.Name.Apply(&point.Name)
	point.Type = cmp.Or(point.Type, in.Type.Value, models.ByWebhook)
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
		webhook.Headers, err = cleanHeaders("headers", in.Headers.Value, webhook.Headers)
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

var reservedHeaders = []string{"Host", "Content-Length", "Transfer-Encoding", "Connection", "Webhook-Id", "Webhook-Timestamp", "Webhook-Signature"}

func cleanHeaders(field string, headers, stored models.Headers) (models.Headers, error) {
	if len(headers) > maxHeaders {
		return nil, models.Invalid(field, "%s has more than the limit of %d entries.", field, maxHeaders)
	}
	clean := models.Headers{}
	for name, value := range headers {
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if old, kept := stored[name]; kept && value == wire.Masked {
			value = old
		}
		switch {
		case !httpguts.ValidHeaderFieldName(name):
			return nil, models.Invalid(field, "%s holds %q, which is not a header name.", field, models.Excerpt(name, 80))
		case slices.Contains(reservedHeaders, http.CanonicalHeaderKey(name)):
			return nil, models.Invalid(field, "%s cannot set %s: Portico sets it.", field, name)
		case value == wire.Masked:
			return nil, models.Invalid(field, "%s has no stored value for %s to keep.", field, name)
		case !httpguts.ValidHeaderFieldValue(value) || len(value) > 8192:
			return nil, models.Invalid(field, "%s has a value for %s with a line break, a control character or more than 8192 bytes.", field, name)
		}
		clean[name] = value
	}
	return clean, nil
}

func sameEndpoint(a, b models.Webhook) bool {
	return a.URL == b.URL && maps.Equal(a.Headers, b.Headers)
}
