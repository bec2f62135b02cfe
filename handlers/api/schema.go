package api

import (
	"encoding/json"
	"path"
	"reflect"
	"strings"
	"time"

	"portico/models"
)

// schema is the part of JSON Schema that the API's types need.
type schema struct {
	Ref         string    `json:"$ref,omitempty"`
	Type        []string  `json:"type,omitempty"`
	Format      string    `json:"format,omitempty"`
	Description string    `json:"description,omitempty"`
	Enum        []*string `json:"enum,omitempty"`
	AnyOf       []*schema `json:"anyOf,omitempty"`
	Items       *schema   `json:"items,omitempty"`
	Properties  schemas   `json:"properties,omitempty"`
	Required    []string  `json:"required,omitempty"`
	Values      *schema   `json:"additionalProperties,omitempty"`
}

// schemas are by name.
type schemas map[string]*schema

func typed(name string) *schema { return &schema{Type: []string{name}} }

func enum[T ~string](into map[reflect.Type][]*string, values ...T) {
	into[reflect.TypeFor[T]()] = models.Map(values, func(value T) *string { return new(string(value)) })
}

var enums = func() map[reflect.Type][]*string {
	all := map[reflect.Type][]*string{}
	enum(all, models.Statuses...)
	enum(all, models.Roles...)
	enum(all, models.ProductStatuses...)
	enum(all, models.ApprovalModes...)
	enum(all, models.CredentialKinds...)
	enum(all, models.DeliveryStatuses...)
	enum(all, models.Formats...)
	enum(all, models.GatewayTypes...)
	enum(all, models.SyncDone, models.SyncPending, models.SyncFailed)
	enum(all, models.ProductGateway, models.ProductExternal)
	enum(all, models.VisiblePublic, models.VisibleLoggedIn, models.VisibleTeams)
	enum(all, models.SelfService, models.IssueNew, models.Reuse)
	enum(all, models.PerDay, models.PerMonth)
	enum(all, models.ApproveSubscription, models.ApproveChange, models.ApproveRegistration)
	enum(all, models.ApprovalPending, models.ApprovalFinished)
	enum(all, models.ResultAccepted, models.ResultRejected, models.ResultCancelled)
	enum(all, models.CredentialActive, models.CredentialExpired, models.CredentialEnded)
	enum(all, models.ByEmail, models.ByWebhook)
	enum(all, models.TeamOwner, models.TeamMember)
	enum(all, models.SignupOpen, models.SignupApproval, models.SignupSSO, models.SignupClosed)
	enum(all, models.FactorOptional, models.FactorForStaff, models.FactorForEveryone)
	return all
}()

// of describes a type as encoding/json writes or reads it. The fields of an
// answer that are always there are required; of an input, none is.
func (known schemas) of(t reflect.Type, input bool) *schema {
	t, _ = models.OptValue(t)
	if t == reflect.TypeFor[json.RawMessage]() {
		return &schema{}
	}
	switch t.Kind() {
	case reflect.Pointer:
		return nullable(known.of(t.Elem(), input))
	case reflect.String:
		return &schema{Type: []string{"string"}, Enum: enums[t]}
	case reflect.Bool:
		return typed("boolean")
	case reflect.Int, reflect.Int64:
		return typed("integer")
	case reflect.Slice:
		return &schema{Type: []string{"array"}, Items: known.of(t.Elem(), input)}
	case reflect.Map:
		return &schema{Type: []string{"object"}, Values: known.of(t.Elem(), input)}
	}
	if t == reflect.TypeFor[time.Time]() {
		return &schema{Type: []string{"string"}, Format: "date-time"}
	}
	object := &schema{Type: []string{"object"}, Properties: schemas{}}
	for name, field := range models.TaggedFields(t, "json") {
		fieldType, omitted := field.Type, strings.Contains(field.Tag.Get("json"), ",omit")
		if omitted && fieldType.Kind() == reflect.Pointer {
			fieldType = fieldType.Elem()
		}
		object.Properties[name] = known.of(fieldType, input)
		object.Properties[name].Description = field.Tag.Get("doc")
		if !input && !omitted {
			object.Required = append(object.Required, name)
		}
	}
	if t.Name() == "" || strings.Contains(t.Name(), "[") {
		return object
	}
	name := schemaName(t, input)
	known[name] = object
	return &schema{Ref: "#/components/schemas/" + name}
}

func nullable(s *schema) *schema {
	if s.Ref != "" {
		return &schema{AnyOf: []*schema{s, typed("null")}}
	}
	s.Type = append(s.Type, "null")
	if s.Enum != nil {
		s.Enum = append(s.Enum[:len(s.Enum):len(s.Enum)], nil)
	}
	return s
}

// schemaName puts the package before the names that several have.
func schemaName(t reflect.Type, input bool) string {
	name := strings.TrimSuffix(capital(t.Name()), "Input")
	if name == "" || name == "Changes" || name == "Request" {
		name = capital(path.Base(t.PkgPath())) + name
	}
	if input {
		name += "Input"
	}
	return name
}
