package catalog

import (
	"slices"
	"strings"

	"portico/models"
)

// Input creates a product or changes the fields sent.
type Input struct {
	ID                       string                                   `json:"id" doc:"On create: letters, digits, dots, hyphens and underscores."`
	Name                     models.Opt[string]                       `json:"name" required:"create" example:"Maps"`
	Slug                     models.Opt[string]                       `json:"slug"`
	Version                  models.Opt[string]                       `json:"version"`
	Desc                     models.Opt[string]                       `json:"desc" doc:"Markdown."`
	Type                     models.Opt[models.ProductType]           `json:"type"`
	Status                   models.Opt[models.ProductStatus]         `json:"status" example:"published"`
	Visibility               models.Opt[models.Visibility]            `json:"visibility"`
	Labels                   models.Opt[models.Labels]                `json:"labels"`
	Tags                     models.Opt[[]string]                     `json:"tags"`
	ServerURLs               models.Opt[[]string]                     `json:"server_urls"`
	OpenAPIURL               models.Opt[string]                       `json:"openapi_url" doc:"Where the document is fetched from, now and every hour."`
	RequestFields            models.Opt[[]models.RequestField]        `json:"request_fields" doc:"Up to 20 questions that a request answers."`
	Terms                    models.Opt[string]                       `json:"terms" doc:"Markdown, which a request must accept."`
	ApprovalSteps            models.Opt[[]models.ApprovalStep]        `json:"approval_steps" doc:"Up to 10, in order."`
	RemindAfterDays          models.Opt[int]                          `json:"remind_after_days" doc:"After so many days, and again as often, whoever's turn it is on a request gets a mail."`
	MailBreakingChanges      models.Opt[bool]                         `json:"mail_breaking_changes" doc:"Whether a breaking document is mailed to the teams that it concerns. True by default."`
	DeprecatedAt             models.Opt[string]                       `json:"deprecated_at" doc:"A date such as 2030-01-31, or an RFC 3339 time. Null removes it."`
	SunsetAt                 models.Opt[string]                       `json:"sunset_at" doc:"When the product is to stop, in the same form. Portico does not retire it."`
	SuccessorID              models.Opt[string]                       `json:"successor_id" doc:"The product that subscribers should move to."`
	SubscriptionAutoApproval models.Opt[bool]                         `json:"subscription_auto_approval"`
	ApprovalMode             models.Opt[models.ApprovalMode]          `json:"approval_mode"`
	ApprovalContactPointID   models.Opt[string]                       `json:"approval_contact_point_id" doc:"Admins only."`
	CanViewUnsubscribed      models.Opt[bool]                         `json:"can_view_unsubscribed"`
	Auth                     models.Opt[AuthInput]                    `json:"auth" doc:"Any of key-auth, basic-auth, oauth, jwt and dcr."`
	Plans                    models.Opt[[]models.Plan]                `json:"plans"`
	TermDays                 models.Opt[int]                          `json:"term_days"`
	CredentialPolicy         models.Opt[models.CredentialPolicy]      `json:"credential_policy"`
	SendCredentials          models.Opt[bool]                         `json:"send_credentials" doc:"Admins only."`
	AllowApplicationCreation models.Opt[bool]                         `json:"allow_application_creation"`
	Notifications            models.Opt[[]models.ProductNotification] `json:"notifications" doc:"Admins only."`
	TeamID                   models.Opt[string]                       `json:"team_id"`
	GrantedTeamIDs           models.Opt[[]string]                     `json:"granted_team_ids"`
	ProviderApplicationID    models.Opt[string]                       `json:"provider_application_id"`
	GatewayID                models.Opt[string]                       `json:"gateway_id" doc:"Admins only."`
	GatewayTarget            models.Opt[string]                       `json:"gateway_target" doc:"Admins only."`
}

// applyTo checks all that needs no database. It stops at the first fault.
func (in Input) applyTo(p *models.Product, isNew bool) error {
	if isNew {
		if err := in.checkModesAgree(); err != nil {
			return err
		}
	}
	parts := []func(*models.Product) error{
		in.applyNames,
		in.applyListing,
		in.applyTags,
		in.applyDocument,
		in.applyAudience,
		in.applyApproval,
		in.applyCredentials,
		in.applyAuth,
		in.applyPlans,
		in.applyGateway,
		in.applyNotifications,
		in.applyEnding,
		in.applyTerms,
		in.applyQuestions,
		in.applySteps,
	}
	for _, apply := range parts {
		if err := apply(p); err != nil {
			return err
		}
	}
	return nil
}

func applyReference(id models.Opt[string], target **string) {
	if id.Set {
		*target = models.Nullable(strings.TrimSpace(id.Value))
	}
}

func checkRange(field string, value, limit int64) error {
	if value < 0 || value > limit {
		return models.Invalid(field, "%s must be between 0 and %s.", field, models.Number(limit))
	}
	return nil
}

func cleanList(field string, list []string, limit, length int) ([]string, error) {
	list = slices.Clone(list)
	for i := range list {
		if err := models.CleanText(field, &list[i], length); err != nil {
			return nil, err
		}
	}
	list = slices.DeleteFunc(models.Unique(list), func(item string) bool { return item == "" })
	if len(list) > limit {
		return nil, models.Invalid(field, "%s has more than the limit of %d entries.", field, limit)
	}
	return list, nil
}
