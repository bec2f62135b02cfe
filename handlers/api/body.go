package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"portico/handlers/web"
	"portico/internal/imports/sheet"
	"portico/models"
)

// readBody takes no body as an empty object. It returns the fields that the input does not have.
func readBody[T any](c call, into *T) (ignored []string, err error) {
	if upload, raw := any(into).(*documentFile); raw {
		return readBody(c, (*file)(upload))
	}
	if upload, raw := any(into).(*file); raw {
		// Only those who can upload anything get to send that much.
		if err := c.actor.NeedProvider(); err != nil {
			return nil, err
		}
		*upload, err = web.ReadBody(c.Context, models.MaxDocumentBytes)
		return nil, err
	}
	if upload, raw := any(into).(*table); raw {
		if err := c.actor.NeedAdmin(); err != nil {
			return nil, err
		}
		*upload, err = web.ReadBody(c.Context, sheet.MaxBytes)
		return nil, err
	}
	body, err := web.ReadBody(c.Context, models.MaxBodyBytes)
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
	if err != nil || len(body) == 0 {
		return nil, err
	}
	if !utf8.Valid(body) {
		return nil, models.Invalid("", "The body holds invalid UTF-8.")
	}
	if bytes.Contains(body, []byte(`_auth"`)) {
		body = basicAuthSpelling(body)
	}
	if err := json.Unmarshal(body, into); err != nil {
		return nil, explainJSON(err)
	}
	return ignoredInBody(nil, body, reflect.TypeFor[T](), ""), refuseNUL(body)
}

// basicAuthSpelling accepts basic_auth for the body's own field basic-auth.
func basicAuthSpelling(body []byte) []byte {
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil || fields["basic_auth"] == nil {
		return body
	}
	fields["basic-auth"] = fields["basic_auth"]
	delete(fields, "basic_auth")
	// What was just decoded encodes again.
	respelled, _ := json.Marshal(fields)
	return respelled
}

func explainJSON(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		// The path starts with the Go names of embedded structs, which mean nothing to the caller.
		path := strings.Split(wrong.Field, ".")
		for len(path) > 1 && path[0] != strings.ToLower(path[0]) {
			path = path[1:]
		}
		field := strings.Join(path, ".")
		return models.Invalid(field, "%s must be %s, not a JSON %s.", cmp.Or(field, "The body"), typeWords(wrong.Type), wrong.Value)
	}
	if _, ok := errors.AsType[*time.ParseError](err); ok || strings.HasPrefix(err.Error(), "Time.") {
		return models.Invalid("expires_at", "expires_at must be an RFC 3339 time such as 2030-01-31T12:00:00Z.")
	}
	return models.Invalid("", "The body is not valid JSON: %s.", models.Excerpt(err.Error(), 200))
}

func typeWords(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Slice:
		return "an array"
	}
	return "an object"
}

// refuseNUL covers every field at once, ids too: PostgreSQL cannot even compare a text that holds one.
func refuseNUL(body []byte) error {
	holdsNUL := func(text []byte) bool {
		return bytes.Contains(bytes.ReplaceAll(text, []byte(`\\`), nil), []byte(`\u0000`))
	}
	if !holdsNUL(body) {
		return nil
	}
	// The fields only serve to name the culprit, which a repeated key can hide.
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(body, &fields)
	for name, value := range fields {
		if holdsNUL(value) {
			name = models.Excerpt(name, 40)
			return models.Invalid(name, "%s holds a NUL character.", name)
		}
	}
	return models.Invalid("", "The body holds a NUL character.")
}
