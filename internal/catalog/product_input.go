package catalog

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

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

// AuthInput has a key for each kind that is accepted.
type AuthInput map[models.CredentialKind]AuthSettings

// AuthSettings are those of key-auth, and of dcr.
type AuthSettings struct {
	Header     string `json:"header"`
	Query      string `json:"query"`
	ProviderID string `json:"dcr_provider_id"`
}

const (
	maxTags      = 20
	maxServers   = 20
	maxPlans     = 50
	maxTermDays  = 36500
	maxRateLimit = 1_000_000_000
)

// applyTo checks all that needs no database.
func (in Input) applyTo(p *models.Product, isNew bool) error {
	in.Name.Apply(&p.Name)
	p.Slug, p.Version = cmp.Or(strings.TrimSpace(in.Slug.Value), p.Slug), cmp.Or(strings.TrimSpace(in.Version.Value), p.Version)
	in.Desc.Apply(&p.Description)
	in.OpenAPIURL.Apply(&p.OpenAPIURL)
	p.OpenAPIURL = strings.TrimSpace(p.OpenAPIURL)
	if in.MailBreakingChanges.Set {
		p.QuietChanges = !in.MailBreakingChanges.Value
	}
	in.Type.Apply(&p.Type)
	in.Status.Apply(&p.Status)
	in.Visibility.Apply(&p.Visibility)
	in.Labels.Apply(&p.Labels)
	in.CanViewUnsubscribed.Apply(&p.CanViewUnsubscribed)
	in.TermDays.Apply(&p.TermDays)
	in.CredentialPolicy.Apply(&p.CredentialPolicy)
	in.SendCredentials.Apply(&p.SendCredentials)
	in.AllowApplicationCreation.Apply(&p.AllowApplicationCreation)
	in.GatewayTarget.Apply(&p.GatewayTarget)
	applyReference(in.ApprovalContactPointID, &p.ApprovalContactPointID)
	applyReference(in.ProviderApplicationID, &p.ProviderApplicationID)
	applyReference(in.GatewayID, &p.GatewayID)
	p.TeamID = cmp.Or(in.TeamID.Value, p.TeamID)
	if in.GrantedTeamIDs.Set {
		p.Grants = models.Map(models.Unique(in.GrantedTeamIDs.Value), func(id string) models.ProductGrant { return models.ProductGrant{ProductID: p.ID, TeamID: id} })
	}
	var labelsErr error
	p.Labels, labelsErr = p.Labels.Clean()
	return models.FirstError(cleanNames(p),
		models.CleanText("desc", &p.Description, models.MaxDescription),
		models.CleanText("gateway_target", &p.GatewayTarget, 200),
		models.CheckOneOf("type", p.Type, models.ProductGateway, models.ProductExternal),
		models.CheckOneOf("status", p.Status, models.ProductStatuses...),
		models.CheckOneOf("visibility", p.Visibility, models.VisiblePublic, models.VisibleLoggedIn, models.VisibleTeams),
		models.CheckOneOf("credential_policy", p.CredentialPolicy, models.SelfService, models.IssueNew, models.Reuse),
		checkRange("term_days", int64(p.TermDays), maxTermDays), labelsErr,
		in.applyApproval(p, isNew), in.applyTags(p), in.applyServers(p), in.applyAuth(p), in.applyPlans(p), in.applyNotifications(p), in.applyEnding(p), in.applyRequests(p))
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

var (
	notInSlug   = regexp.MustCompile(`[^\p{L}\p{N}\p{M}]+`)
	slugPattern = regexp.MustCompile(`^[\p{L}\p{N}\p{M}._-]+$`)
	latinAccent = regexp.MustCompile(`([a-z])\p{Mn}+`)
)

// Slugify gives the slug that a name has by default.
func Slugify(name string) string {
	plain := norm.NFC.String(latinAccent.ReplaceAllString(norm.NFD.String(strings.ToLower(name)), "$1"))
	return cmp.Or(strings.Trim(notInSlug.ReplaceAllString(plain, "-"), "-"), "api")
}

// DefaultVersion is that of a product that names none.
const DefaultVersion = "1.0"

func cleanNames(p *models.Product) error {
	if err := models.CleanName("name", &p.Name); err != nil {
		return err
	}
	p.SortName, p.Slug, p.Version = strings.ToLower(p.Name), cmp.Or(strings.TrimSpace(p.Slug), Slugify(p.Name)), cmp.Or(strings.TrimSpace(p.Version), DefaultVersion)
	if !slugPattern.MatchString(p.Slug) {
		return models.Invalid("slug", "slug may hold only letters, digits, dots, hyphens and underscores.")
	}
	if strings.ContainsFunc(p.Version, unicode.IsControl) {
		return models.Invalid("version", "version must be one line.")
	}
	return models.FirstError(models.CleanName("slug", &p.Slug), models.CleanName("version", &p.Version))
}

// applyApproval reconciles the two fields for the mode. A client that sends back
// a whole product with one of them changed means that one.
func (in Input) applyApproval(p *models.Product, isNew bool) error {
	before, auto := p.ApprovalMode, in.SubscriptionAutoApproval
	in.ApprovalMode.Apply(&p.ApprovalMode)
	switch {
	case !auto.Set, auto.Value == (p.ApprovalMode == models.ApproveAuto):
	case isNew && in.ApprovalMode.Set:
		return models.Invalid("approval_mode", "approval_mode %s contradicts subscription_auto_approval.", p.ApprovalMode)
	case p.ApprovalMode != before:
	case auto.Value:
		p.ApprovalMode = models.ApproveAuto
	default:
		p.ApprovalMode = models.ApproveManually
	}
	return models.CheckOneOf("approval_mode", p.ApprovalMode, models.ApprovalModes...)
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

func (in Input) applyTags(p *models.Product) error {
	if !in.Tags.Set {
		return nil
	}
	tags, err := cleanList("tags", in.Tags.Value, maxTags, models.MaxName)
	p.Tags = nil
	for i, tag := range tags {
		p.Tags = append(p.Tags, models.ProductTag{ProductID: p.ID, Tag: tag, Position: i})
	}
	return err
}

func (in Input) applyServers(p *models.Product) (err error) {
	in.ServerURLs.Apply(&p.ServerURLs)
	p.ServerURLs, err = cleanList("server_urls", p.ServerURLs, maxServers, models.MaxURL)
	if err != nil {
		return err
	}
	for _, url := range p.ServerURLs {
		if err := models.CheckWebURL("server_urls", url); err != nil {
			return err
		}
	}
	return nil
}

// Key names go into gateway configuration, where not every character of an HTTP token is harmless.
var keyName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

func (in Input) applyAuth(p *models.Product) error {
	if in.Auth.Value == nil {
		return nil
	}
	p.Auth = (models.Auth{})
	if len(in.Auth.Value) == 0 {
		p.Auth = models.DefaultAuth()
	}
	for kind, settings := range in.Auth.Value {
		switch kind.Canonical() {
		case models.KeyAuth:
			header, query := cmp.Or(strings.TrimSpace(settings.Header), models.DefaultKeyName), cmp.Or(strings.TrimSpace(settings.Query), models.DefaultKeyName)
			if !keyName.MatchString(header) || !keyName.MatchString(query) {
				return models.Invalid("auth", "auth must name the key's header and query parameter with 1 to 64 letters, digits, dots, hyphens or underscores.")
			}
			p.Auth.Key = &models.KeyLocation{Header: header, Query: query}
		case models.BasicAuth:
			p.Auth.Basic = &struct{}{}
		case models.OAuth:
			p.Auth.OAuth = &struct{}{}
		case models.JWT:
			p.Auth.JWT = &struct{}{}
		case models.DCR:
			p.Auth.DCR = &models.DCRAuth{ProviderID: strings.TrimSpace(settings.ProviderID)}
		default:
			return models.CheckOneOf("auth", kind, append(slices.Clone(models.CredentialKinds), models.DCR)...)
		}
	}
	return nil
}

func (in Input) applyPlans(p *models.Product) error {
	if !in.Plans.Set {
		return nil
	}
	if len(in.Plans.Value) > maxPlans {
		return models.Invalid("plans", "plans has more than the limit of %d entries.", maxPlans)
	}
	p.Plans = nil
	for _, plan := range in.Plans.Value {
		plan.ID = strings.TrimSpace(plan.ID)
		plan.Name = cmp.Or(strings.TrimSpace(plan.Name), plan.ID)
		if plan.Quota != 0 && plan.QuotaPeriod == "" {
			plan.QuotaPeriod = models.PerMonth
		}
		err := models.FirstError(models.CheckID("id", plan.ID), models.CleanName("name", &plan.Name),
			checkRange("rate_limit_per_second", plan.RateLimitPerSecond, maxRateLimit), checkRange("quota", plan.Quota, 1<<53),
			models.CheckFilter("quota_period", []models.QuotaPeriod{models.PerDay, models.PerMonth}, plan.QuotaPeriod),
			models.CheckFilter("approval_mode", models.ApprovalModes, plan.ApprovalMode))
		if _, repeated := p.Plan(plan.ID); repeated {
			return models.Invalid("plans", "plans has the id %q twice.", plan.ID)
		} else if err != nil {
			return models.Invalid("plans", "plans, entry %d: %v", len(p.Plans)+1, err)
		}
		if plan.Quota == 0 {
			plan.QuotaPeriod = ""
		}
		p.Plans = append(p.Plans, plan)
	}
	return nil
}

func (in Input) applyNotifications(p *models.Product) error {
	if !in.Notifications.Set {
		return nil
	}
	p.Notifications = nil
	for _, n := range in.Notifications.Value {
		if slices.ContainsFunc(p.Notifications, func(other models.ProductNotification) bool { return other.ContactPointID == n.ContactPointID }) {
			return models.Invalid("notifications", "notifications names the contact point %q twice.", n.ContactPointID)
		}
		for _, event := range n.Events {
			if err := models.CheckOneOf("notifications", event, slices.Concat(models.SubscriptionEvents, models.NamedEvents)...); err != nil {
				return err
			}
		}
		n.ProductID, n.Events = p.ID, models.Unique(n.Events)
		p.Notifications = append(p.Notifications, n)
	}
	return nil
}
