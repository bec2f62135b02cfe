package wire

import (
	"time"

	"portico/models"
)

// Portal is a named Hub.
type Portal struct {
	ID          string              `json:"id"`
	Name        string              `json:"name"`
	Host        string              `json:"host"`
	Color       string              `json:"color"`
	Welcome     string              `json:"welcome"`
	FooterLinks []models.FooterLink `json:"footer_links"`
	HasLogo     bool                `json:"has_logo"`
	CreatedAt   time.Time           `json:"created_at"`
}

func NewPortal(p models.Portal) Portal {
	return Portal{
		ID: p.ID, Name: p.Name, Host: models.Deref(p.Host), Color: p.Color, HasLogo: p.LogoType != "", CreatedAt: p.CreatedAt,
		Welcome: p.Welcome, FooterLinks: models.NonNil(models.Deref(p.Footer).Links),
	}
}

// Product is one version of an API on offer.
type Product struct {
	ID                       string                       `json:"id"`
	PortalID                 string                       `json:"portal_id"`
	Name                     string                       `json:"name"`
	Slug                     string                       `json:"slug"`
	Version                  string                       `json:"version"`
	Desc                     string                       `json:"desc"`
	Type                     models.ProductType           `json:"type"`
	Status                   models.ProductStatus         `json:"status"`
	Visibility               models.Visibility            `json:"visibility"`
	Labels                   models.Labels                `json:"labels"`
	Tags                     []string                     `json:"tags"`
	ServerURLs               []string                     `json:"server_urls"`
	SubscriptionAutoApproval bool                         `json:"subscription_auto_approval"`
	ApprovalMode             models.ApprovalMode          `json:"approval_mode"`
	ApprovalContactPointID   *string                      `json:"approval_contact_point_id" doc:"Shown to approvers only."`
	CanViewUnsubscribed      bool                         `json:"can_view_unsubscribed"`
	Auth                     models.Auth                  `json:"auth"`
	Plans                    []models.Plan                `json:"plans"`
	TermDays                 int                          `json:"term_days" doc:"0 means no expiry."`
	CredentialPolicy         models.CredentialPolicy      `json:"credential_policy"`
	SendCredentials          bool                         `json:"send_credentials"`
	AllowApplicationCreation bool                         `json:"allow_application_creation"`
	Notifications            []models.ProductNotification `json:"notifications" doc:"Shown to approvers only."`
	TeamID                   string                       `json:"team_id"`
	GrantedTeamIDs           []string                     `json:"granted_team_ids" doc:"Shown to approvers only."`
	ProviderApplicationID    *string                      `json:"provider_application_id" doc:"Shown to approvers only."`
	GatewayID                *string                      `json:"gateway_id" doc:"Shown to approvers only."`
	GatewayTarget            string                       `json:"gateway_target" doc:"Shown to approvers only."`
	APICount                 int                          `json:"api_count" doc:"The operations in the document, also internal ones."`
	OpenAPIURL               string                       `json:"openapi_url" doc:"Shown to approvers only."`
	OpenAPIFetchedAt         *time.Time                   `json:"openapi_fetched_at" doc:"The last attempt to fetch openapi_url. Shown to approvers only."`
	OpenAPIError             string                       `json:"openapi_error" doc:"Why that attempt failed, or empty. Shown to approvers only."`
	RequestFields            []models.RequestField        `json:"request_fields"`
	Terms                    string                       `json:"terms" doc:"Markdown."`
	ApprovalSteps            []models.ApprovalStep        `json:"approval_steps"`
	RemindAfterDays          int                          `json:"remind_after_days" doc:"0 means no reminder."`
	MailBreakingChanges      bool                         `json:"mail_breaking_changes"`
	DeprecatedAt             *time.Time                   `json:"deprecated_at"`
	SunsetAt                 *time.Time                   `json:"sunset_at"`
	SuccessorID              *string                      `json:"successor_id"`
	RawOpenAPIs              []string                     `json:"raw_openapis,omitzero" doc:"Left out of lists. Only approvers get what is marked x-internal."`
	SubscriptionStatus       string                       `json:"subscription_status" doc:"The best status among the caller's subscriptions, or unsubscribed."`
	CreatedAt                time.Time                    `json:"created_at"`
	UpdatedAt                time.Time                    `json:"updated_at"`
}

// ProductForReaders lists what anybody who sees the product may know. A field that is not named here stays empty.
// Tags must be loaded. The successor is the one of which the reader may learn.
func ProductForReaders(p models.Product, knownSuccessorID *string) Product {
	return Product{
		ID:                       p.ID,
		PortalID:                 p.PortalID,
		TeamID:                   p.TeamID,
		Name:                     p.Name,
		Slug:                     p.Slug,
		Version:                  p.Version,
		Desc:                     p.Description,
		Type:                     p.Type,
		Status:                   p.Status,
		Visibility:               p.Visibility,
		Labels:                   p.Labels,
		Tags:                     p.TagNames(),
		ServerURLs:               models.NonNil(p.ServerURLs),
		SubscriptionAutoApproval: p.ApprovalMode == models.ApproveAuto,
		ApprovalMode:             p.ApprovalMode,
		CanViewUnsubscribed:      p.CanViewUnsubscribed,
		Auth:                     p.Auth,
		Plans:                    models.NonNil(p.Plans),
		TermDays:                 p.TermDays,
		CredentialPolicy:         p.CredentialPolicy,
		SendCredentials:          p.SendCredentials,
		AllowApplicationCreation: p.AllowApplicationCreation,
		APICount:                 p.APICount,
		RequestFields:            models.NonNil(p.RequestFields),
		Terms:                    p.TermsText,
		ApprovalSteps:            models.NonNil(p.ApprovalSteps),
		RemindAfterDays:          p.RemindAfterDays,
		MailBreakingChanges:      !p.QuietChanges,
		DeprecatedAt:             p.DeprecatedAt,
		SunsetAt:                 p.SunsetAt,
		SuccessorID:              knownSuccessorID,
		CreatedAt:                p.CreatedAt,
		UpdatedAt:                p.UpdatedAt,

		SubscriptionStatus: "unsubscribed",
		Notifications:      []models.ProductNotification{},
		GrantedTeamIDs:     []string{},
	}
}

// ProductForApprovers adds how the product is run and who else may use it. Grants and notifications must be loaded too.
func ProductForApprovers(p models.Product) Product {
	view := ProductForReaders(p, p.SuccessorID)
	view.ApprovalContactPointID = p.ApprovalContactPointID
	view.Notifications = p.SortedNotifications()
	view.GrantedTeamIDs = p.GrantedTeamIDs()
	view.ProviderApplicationID = p.ProviderApplicationID
	view.GatewayID = p.GatewayID
	view.GatewayTarget = p.GatewayTarget
	view.OpenAPIURL = p.OpenAPIURL
	view.OpenAPIFetchedAt = p.FetchedAt
	view.OpenAPIError = p.FetchError
	return view
}

// Operation is one of a product's. Its page is /products/{id}/operations/{anchor}.
type Operation struct {
	Anchor     string   `json:"anchor"`
	Method     string   `json:"method"`
	Path       string   `json:"path"`
	Summary    string   `json:"summary"`
	Tags       []string `json:"tags"`
	Deprecated bool     `json:"deprecated"`
}
