package shared

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"portico/internal/audit"
	"portico/models"
	"portico/views/ui"
)

var fieldLabels = map[string]string{
	"plan_id": "Plan", "expires_at": "Expires", "usage_frequency": "Frequency", "desc": "Description", "api_count": "Operations", "auth": "Credentials",
	"team_id": "Team", "granted_team_ids": "Granted teams", "gateway_id": "Gateway", "approval_contact_point_id": "Approval webhook", "portal_id": "Portal",
	"provider_application_id": "Provided by", "successor_id": "Successor", "server_urls": "Addresses", "term_days": "Term in days", "request_fields": "Questions",
	"can_view_unsubscribed": "Reference for non-subscribers", "openapi_url": "Document's URL", "deprecated_at": "Deprecated", "sunset_at": "Sunset", "sso_group": "Group",
}

// unshown fields are ids and hashes, or say what another says.
var unshown = []string{"id", "openapi", "subscription_auto_approval", "created_at"}

// enumerated fields hold one of a few words.
var enumerated = []string{"status", "visibility", "approval_mode", "credential_policy", "type", "role", "signup", "format", "retry", "second_factor"}

// Readable gives changes the words of a page. The product has the plans that they may name, and the records are names by id.
func Readable(changes []models.Change, product models.Product, records map[string]string) (shown []models.Change) {
	for _, change := range changes {
		if slices.Contains(unshown, change.Field) {
			continue
		}
		label, isAnswer := strings.CutPrefix(change.Field, models.AnswerField(""))
		if !isAnswer {
			label = cmp.Or(fieldLabels[change.Field], ui.Words(change.Field))
			change.From, change.To = valueWords(change.Field, change.From, product, records), valueWords(change.Field, change.To, product, records)
		}
		if change.From == change.To {
			change.From, change.To = "", "changed"
		}
		change.Field = label
		shown = append(shown, change)
	}
	return shown
}

func valueWords(field, value string, product models.Product, records map[string]string) string {
	if ids, refers := audit.IDsIn(field, value); refers {
		return strings.Join(models.Map(ids, func(id string) string { return cmp.Or(records[id], "one that is gone") }), ", ")
	}
	at, notTime := time.Parse(time.RFC3339, value)
	switch {
	case value == "", field == "status" && value == string(models.StatusNone):
		return ""
	case field == "plan_id":
		return PlanName(product, value)
	case field == "type" && slices.Contains(models.CredentialKinds, models.CredentialKind(value)):
		return models.CredentialKind(value).Label()
	case slices.Contains(enumerated, field):
		return ui.StatusWords(value)
	case notTime == nil:
		return at.UTC().Format(ui.MomentFormat)
	case value == "true":
		return "Yes"
	case value == "false":
		return "No"
	case slices.Contains(structured, field):
		return listWords(field, value)
	}
	return value
}

var structured = []string{"plans", "request_fields", "approval_steps", "notifications", "auth", "labels", "tags", "server_urls", "addresses", "footer_links", "redirect_uris", "headers"}

// listWords names the entries of a value in JSON, which the log may have cut short.
func listWords(field, value string) string {
	var texts []string
	var entries []struct{ Name, Label string }
	var object map[string]json.RawMessage
	switch data := []byte(value); {
	case json.Unmarshal(data, &texts) == nil:
	case json.Unmarshal(data, &entries) == nil && field == "notifications":
		return models.Count(len(entries), "contact point")
	case json.Unmarshal(data, &entries) == nil:
		texts = models.Map(entries, func(e struct{ Name, Label string }) string { return cmp.Or(e.Name, e.Label) })
	case json.Unmarshal(data, &object) == nil && field == "auth":
		texts = models.Map(slices.Sorted(maps.Keys(object)), func(kind string) string { return models.CredentialKind(kind).Label() })
	case json.Unmarshal(data, &object) == nil:
		texts = slices.Sorted(maps.Keys(object))
	default:
		return "several"
	}
	return strings.Join(texts, ", ")
}
