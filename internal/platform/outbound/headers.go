package outbound

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"portico/internal/wire"
	"portico/models"
)

const maxHeaders = 20

var reservedHeaders = []string{"Host", "Content-Length", "Transfer-Encoding", "Connection", "Webhook-Id", "Webhook-Timestamp", "Webhook-Signature"}

// CleanHeaders checks the headers that an admin wants sent. A masked value keeps the stored one.
func CleanHeaders(field string, headers, stored models.Headers) (models.Headers, error) {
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

// SecretsIn returns the values of headers as a reply might echo them, "Bearer TOKEN" also without its first word.
func SecretsIn(headers models.Headers) (secrets []string) {
	for _, value := range headers {
		quoted, _ := json.Marshal(value)
		secrets = append(secrets, value, string(quoted[1:len(quoted)-1]), value[strings.LastIndexByte(value, ' ')+1:])
	}
	return secrets
}
