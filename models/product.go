package models

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ProductType says whether Portico governs access to a product or only lists it.
type ProductType string

const (
	ProductGateway  ProductType = "gateway"
	ProductExternal ProductType = "external"
)

// ProductStatus is a product's place in its life. Retirement is final.
type ProductStatus string

const (
	ProductDraft     ProductStatus = "draft"
	ProductPublished ProductStatus = "published"
	ProductRetired   ProductStatus = "retired"
)

// ProductStatuses lists every status.
var ProductStatuses = []ProductStatus{ProductDraft, ProductPublished, ProductRetired}

// Visibility says who sees a published product.
type Visibility string

const (
	VisiblePublic   Visibility = "public"
	VisibleLoggedIn Visibility = "logged_in"
	VisibleTeams    Visibility = "teams"
)

// ApprovalMode says what happens to a request.
type ApprovalMode string

const (
	ApproveManually  ApprovalMode = "manual"
	ApproveAuto      ApprovalMode = "auto"
	ApproveByWebhook ApprovalMode = "webhook"
)

// ApprovalModes lists every mode.
var ApprovalModes = []ApprovalMode{ApproveManually, ApproveAuto, ApproveByWebhook}

// CredentialPolicy says what happens when a subscription becomes active.
type CredentialPolicy string

const (
	SelfService CredentialPolicy = "self_service"
	IssueNew    CredentialPolicy = "issue_new"
	Reuse       CredentialPolicy = "reuse"
)

// Product is one version of an API on offer.
type Product struct {
	ID string
	// Incarnation tells the product from a deleted one that had its id.
	Incarnation string
	PortalID    string
	TeamID      string
	Name        string
	SortName    string
	Slug        string
	Version     string
	Description string
	Type        ProductType
	Status      ProductStatus
	Visibility  Visibility
	// Cascading is set while subscriptions that lost their ground are still being ended.
	Cascading                bool
	ApprovalMode             ApprovalMode
	ApprovalContactPointID   *string
	CanViewUnsubscribed      bool
	TermDays                 int
	CredentialPolicy         CredentialPolicy
	SendCredentials          bool
	AllowApplicationCreation bool
	ProviderApplicationID    *string
	GatewayID                *string
	GatewayTarget            string
	APICount                 int
	DocumentDigest           string
	// InternalCount is how many of the APICount operations the Hub leaves out.
	InternalCount int
	// SortKey and VersionKey order products as people do. Indexed says that they, and the rows of operations, are current.
	SortKey, VersionKey string
	Indexed             bool
	// OpenAPIURL is where the document is fetched from. FetchedAt and FetchError are of the last attempt.
	OpenAPIURL            string `gorm:"column:openapi_url"`
	FetchDueAt, FetchedAt *time.Time
	FetchError            string
	RequestFields         []RequestField `gorm:"serializer:json"`
	ApprovalSteps         []ApprovalStep `gorm:"serializer:json"`
	// RemindAfterDays is how long a request may lie before whoever's turn it is gets a mail. Zero means for ever.
	RemindAfterDays int
	// TermsText is the terms of use, in Markdown. TermsDigest is empty without any.
	TermsText, TermsDigest string
	// StagedDigest names the document that waits for review. QuietChanges keeps the mail about breaking changes back.
	StagedDigest, StagedNote string
	QuietChanges             bool
	// SunsetRemindAt is when subscribers are next told of the sunset.
	DeprecatedAt, SunsetAt, SunsetRemindAt *time.Time
	SuccessorID                            *string
	Auth                                   Auth     `gorm:"serializer:json"`
	Plans                                  []Plan   `gorm:"serializer:json"`
	Labels                                 Labels   `gorm:"serializer:json"`
	ServerURLs                             []string `gorm:"serializer:json;column:server_urls"`
	CreatedAt                              time.Time
	UpdatedAt                              time.Time

	Portal        Portal
	Tags          []ProductTag
	Grants        []ProductGrant
	Notifications []ProductNotification
}

// Title tells versions apart.
func (p Product) Title() string { return p.Name + " " + p.Version }

// Ending reports that a deprecation or a sunset is set, whether or not it has come.
func (p Product) Ending() bool { return p.DeprecatedAt != nil || p.SunsetAt != nil }

// EndingHeaders are the values of Deprecation (RFC 9745) and Sunset (RFC 8594). Either is empty without its date.
func (p Product) EndingHeaders() (deprecation, sunset string) {
	if p.DeprecatedAt != nil {
		deprecation = "@" + strconv.FormatInt(p.DeprecatedAt.Unix(), 10)
	}
	if p.SunsetAt != nil {
		sunset = p.SunsetAt.UTC().Format("Mon, 02 Jan 2006 15:04:05 GMT")
	}
	return deprecation, sunset
}

// EndingAt puts the deprecation and the sunset into words, as they stand at a moment.
func (p Product) EndingAt(now time.Time) string {
	var sentences []string
	say := func(at *time.Time, past, future string) {
		if Passed(at, now) {
			sentences = append(sentences, past+LongDate(*at)+".")
		} else if at != nil {
			sentences = append(sentences, future+LongDate(*at)+".")
		}
	}
	say(p.DeprecatedAt, "This version has been deprecated since ", "This version will be deprecated on ")
	say(p.SunsetAt, "It may stop answering at any time: its sunset was on ", "It may stop answering after its sunset on ")
	if p.DeprecatedAt == nil && len(sentences) > 0 {
		return "This version" + strings.TrimPrefix(sentences[0], "It")
	}
	return strings.Join(sentences, " ")
}

// Plan finds a plan by its id.
func (p Product) Plan(id string) (Plan, bool) {
	i := slices.IndexFunc(p.Plans, func(plan Plan) bool { return plan.ID == id })
	if i < 0 {
		return Plan{}, false
	}
	return p.Plans[i], true
}

// ModeOf is the plan's approval mode, or else the product's.
func (p Product) ModeOf(planID string) ApprovalMode {
	plan, _ := p.Plan(planID)
	return cmp.Or(plan.ApprovalMode, p.ApprovalMode)
}

// Modes are those that a request can meet, each once.
func (p Product) Modes() []ApprovalMode {
	if len(p.Plans) == 0 {
		return []ApprovalMode{p.ApprovalMode}
	}
	return Unique(Map(p.Plans, func(plan Plan) ApprovalMode { return p.ModeOf(plan.ID) }))
}

// ApprovalStep is one team's turn to decide a request.
type ApprovalStep struct {
	Name   string `json:"name" required:"always"`
	TeamID string `json:"team_id" required:"always"`
}

// TermEnd is when a term that starts now ends, or nil if the product has none.
func (p Product) TermEnd(now time.Time) *time.Time {
	if p.TermDays == 0 {
		return nil
	}
	return new(now.AddDate(0, 0, p.TermDays))
}

// TagNames returns the tags in the provider's order.
func (p Product) TagNames() []string {
	tags := slices.SortedFunc(slices.Values(p.Tags), func(a, b ProductTag) int { return a.Position - b.Position })
	return Map(tags, func(tag ProductTag) string { return tag.Tag })
}

// GrantedTeamIDs returns the granted teams in a stable order.
func (p Product) GrantedTeamIDs() []string {
	ids := Map(p.Grants, func(grant ProductGrant) string { return grant.TeamID })
	slices.Sort(ids)
	return ids
}

// SortedNotifications returns the contact points in a stable order. The result is never nil.
func (p Product) SortedNotifications() []ProductNotification {
	return NonNil(slices.SortedFunc(slices.Values(p.Notifications), func(a, b ProductNotification) int {
		return strings.Compare(a.ContactPointID, b.ContactPointID)
	}))
}

// QuotaPeriod is a calendar day or month in UTC.
type QuotaPeriod string

const (
	PerDay   QuotaPeriod = "day"
	PerMonth QuotaPeriod = "month"
)

// Plan is a set of limits. Zero means no limit.
type Plan struct {
	ID                 string       `json:"id"`
	Name               string       `json:"name"`
	RateLimitPerSecond int64        `json:"rate_limit_per_second,omitempty"`
	Quota              int64        `json:"quota,omitempty"`
	QuotaPeriod        QuotaPeriod  `json:"quota_period,omitempty"`
	ApprovalMode       ApprovalMode `json:"approval_mode,omitempty" doc:"In the place of the product's."`
}

// Limits puts the plan's limits into words.
func (p Plan) Limits() string {
	var limits []string
	if p.RateLimitPerSecond > 0 {
		limits = append(limits, Count(p.RateLimitPerSecond, "call")+" a second")
	}
	if p.Quota > 0 {
		limits = append(limits, Count(p.Quota, "call")+" a "+string(p.QuotaPeriod))
	}
	if len(limits) == 0 {
		return "No limits"
	}
	return strings.Join(limits, ", ")
}

// ProductTag is one of a product's tags.
type ProductTag struct {
	ProductID string `gorm:"primaryKey"`
	Tag       string `gorm:"primaryKey"`
	Position  int
}

// ProductGrant opens a product with visibility "teams" to one team.
type ProductGrant struct {
	ProductID string `gorm:"primaryKey"`
	TeamID    string `gorm:"primaryKey"`
}

// ProductNotification attaches a contact point to a product. No events means all of SubscriptionEvents.
type ProductNotification struct {
	ProductID      string  `gorm:"primaryKey" json:"-"`
	ContactPointID string  `gorm:"primaryKey" json:"contact_point_id" required:"always"`
	Events         []Event `gorm:"serializer:json" json:"events,omitempty"`
}

// Wants reports whether the contact point is told of the event.
func (n ProductNotification) Wants(event Event) bool {
	return (len(n.Events) == 0 && !slices.Contains(NamedEvents, event)) || slices.Contains(n.Events, event)
}

// Document is a product's OpenAPI file as it was uploaded.
type Document struct {
	ProductID string `gorm:"primaryKey"`
	Content   []byte
}

// Operation is what search knows of one operation.
type Operation struct {
	ProductID string `gorm:"primaryKey"`
	Position  int    `gorm:"primaryKey;autoIncrement:false"`
	Anchor    string
	Method    string
	Path      string
	Summary   string
	Words     string

	Product Product
}
