package catalog

import (
	"slices"
	"strings"

	"portico/internal/platform/store"
	"portico/models"
)

func actionOf(before, after models.Product, isNew bool) string {
	switch {
	case isNew:
		return "create"
	case before.Status == after.Status:
		return "update"
	case after.Status == models.ProductPublished:
		return "publish"
	case after.Status == models.ProductRetired:
		return "retire"
	}
	return "unpublish"
}

// Audit writes an entry that the product's providers can read.
func Audit(tx *store.Tx, verb string, p models.Product, changes ...models.Change) {
	tx.Audit(models.AuditEntry{Action: "product." + verb, SubjectID: p.ID, SubjectName: p.Title(), ProductID: &p.ID, Changes: changes})
}

// changesOf is what the audit log shows of a save, under the names that Input has for the fields.
func changesOf(before, after models.Product) []models.Change {
	changes := slices.Concat(
		adminChanges(before, after),
		urlChange(before, after),
		models.Compare("allow_application_creation", before.AllowApplicationCreation, after.AllowApplicationCreation),
		models.Compare("approval_mode", before.ApprovalMode, after.ApprovalMode),
		models.Compare("approval_steps", models.NonNil(before.ApprovalSteps), models.NonNil(after.ApprovalSteps)),
		models.Compare("auth", before.Auth, after.Auth),
		models.Compare("can_view_unsubscribed", before.CanViewUnsubscribed, after.CanViewUnsubscribed),
		models.Compare("credential_policy", before.CredentialPolicy, after.CredentialPolicy),
		models.Compare("deprecated_at", before.DeprecatedAt, after.DeprecatedAt),
		models.Compare("desc", before.Description, after.Description),
		models.Compare("granted_team_ids", before.GrantedTeamIDs(), after.GrantedTeamIDs()),
		models.Compare("labels", before.Labels, after.Labels),
		models.Compare("mail_breaking_changes", !before.QuietChanges, !after.QuietChanges),
		models.Compare("name", before.Name, after.Name),
		models.Compare("plans", models.NonNil(before.Plans), models.NonNil(after.Plans)),
		models.Compare("provider_application_id", before.ProviderApplicationID, after.ProviderApplicationID),
		models.Compare("remind_after_days", before.RemindAfterDays, after.RemindAfterDays),
		models.Compare("request_fields", models.NonNil(before.RequestFields), models.NonNil(after.RequestFields)),
		models.Compare("server_urls", models.NonNil(before.ServerURLs), models.NonNil(after.ServerURLs)),
		models.Compare("slug", before.Slug, after.Slug),
		models.Compare("status", before.Status, after.Status),
		models.Compare("subscription_auto_approval", before.ApprovalMode == models.ApproveAuto, after.ApprovalMode == models.ApproveAuto),
		models.Compare("successor_id", before.SuccessorID, after.SuccessorID),
		models.Compare("sunset_at", before.SunsetAt, after.SunsetAt),
		models.Compare("tags", before.TagNames(), after.TagNames()),
		models.Compare("team_id", before.TeamID, after.TeamID),
		models.Compare("term_days", before.TermDays, after.TermDays),
		models.Compare("terms", before.TermsText, after.TermsText),
		models.Compare("type", before.Type, after.Type),
		models.Compare("version", before.Version, after.Version),
		models.Compare("visibility", before.Visibility, after.Visibility),
	)
	slices.SortFunc(changes, func(a, b models.Change) int { return strings.Compare(a.Field, b.Field) })
	return changes
}

// adminChanges are those that only an admin may make.
func adminChanges(before, after models.Product) []models.Change {
	return slices.Concat(
		models.Compare("approval_contact_point_id", before.ApprovalContactPointID, after.ApprovalContactPointID),
		models.Compare("gateway_id", before.GatewayID, after.GatewayID),
		models.Compare("gateway_target", before.GatewayTarget, after.GatewayTarget),
		models.Compare("notifications", before.SortedNotifications(), after.SortedNotifications()),
		models.Compare("send_credentials", before.SendCredentials, after.SendCredentials),
	)
}

// urlChange leaves out the query, which may hold a token.
func urlChange(before, after models.Product) []models.Change {
	return models.Map(models.Compare("openapi_url", before.OpenAPIURL, after.OpenAPIURL), func(change models.Change) models.Change {
		change.From, _, _ = strings.Cut(change.From, "?")
		change.To, _, _ = strings.Cut(change.To, "?")
		return change
	})
}
