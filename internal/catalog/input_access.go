package catalog

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"portico/models"
)

const (
	maxPlans     = 50
	maxTermDays  = 36500
	maxRateLimit = 1_000_000_000
	// maxQuota is the largest whole number that every JSON reader holds exactly.
	maxQuota = 1 << 53
)

// AuthInput has a key for each kind that is accepted.
type AuthInput map[models.CredentialKind]AuthSettings

// AuthSettings are those of key-auth, and of dcr.
type AuthSettings struct {
	Header     string `json:"header"`
	Query      string `json:"query"`
	ProviderID string `json:"dcr_provider_id"`
}

// Key names go into gateway configuration, where not every character of an HTTP token is harmless.
var keyName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

func (in Input) applyAuth(p *models.Product) error {
	if in.Auth.Value == nil {
		return nil
	}
	if len(in.Auth.Value) == 0 {
		p.Auth = models.DefaultAuth()
		return nil
	}
	p.Auth = models.Auth{}
	for kind, settings := range in.Auth.Value {
		switch kind.Canonical() {
		case models.KeyAuth:
			header := cmp.Or(strings.TrimSpace(settings.Header), models.DefaultKeyName)
			query := cmp.Or(strings.TrimSpace(settings.Query), models.DefaultKeyName)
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

// applyCredentials reads what a subscriber gets, and for how long.
func (in Input) applyCredentials(p *models.Product) error {
	in.SendCredentials.Apply(&p.SendCredentials)
	in.AllowApplicationCreation.Apply(&p.AllowApplicationCreation)
	in.CredentialPolicy.Apply(&p.CredentialPolicy)
	if err := models.CheckOneOf("credential_policy", p.CredentialPolicy, models.SelfService, models.IssueNew, models.Reuse); err != nil {
		return err
	}
	in.TermDays.Apply(&p.TermDays)
	return checkRange("term_days", int64(p.TermDays), maxTermDays)
}

func (in Input) applyPlans(p *models.Product) error {
	if !in.Plans.Set {
		return nil
	}
	if len(in.Plans.Value) > maxPlans {
		return models.Invalid("plans", "plans has more than the limit of %d entries.", maxPlans)
	}
	p.Plans = nil
	for i, plan := range in.Plans.Value {
		if err := cleanPlan(&plan); err != nil {
			return models.Invalid("plans", "plans, entry %d: %v", i+1, err)
		}
		if _, repeated := p.Plan(plan.ID); repeated {
			return models.Invalid("plans", "plans has the id %q twice.", plan.ID)
		}
		p.Plans = append(p.Plans, plan)
	}
	return nil
}

func cleanPlan(plan *models.Plan) error {
	plan.ID = strings.TrimSpace(plan.ID)
	plan.Name = cmp.Or(strings.TrimSpace(plan.Name), plan.ID)
	err := models.FirstError(
		models.CheckID("id", plan.ID),
		models.CleanName("name", &plan.Name),
		checkRange("rate_limit_per_second", plan.RateLimitPerSecond, maxRateLimit),
		checkRange("quota", plan.Quota, maxQuota),
		models.CheckFilter("quota_period", []models.QuotaPeriod{models.PerDay, models.PerMonth}, plan.QuotaPeriod),
		models.CheckFilter("approval_mode", models.ApprovalModes, plan.ApprovalMode),
	)
	if err != nil {
		return err
	}
	plan.QuotaPeriod = cmp.Or(plan.QuotaPeriod, models.PerMonth)
	if plan.Quota == 0 {
		plan.QuotaPeriod = ""
	}
	return nil
}

func (in Input) applyGateway(p *models.Product) error {
	applyReference(in.GatewayID, &p.GatewayID)
	in.GatewayTarget.Apply(&p.GatewayTarget)
	return models.CleanText("gateway_target", &p.GatewayTarget, 200)
}

func (in Input) applyNotifications(p *models.Product) error {
	if !in.Notifications.Set {
		return nil
	}
	events := slices.Concat(models.SubscriptionEvents, models.NamedEvents)
	named := map[string]bool{}
	p.Notifications = nil
	for _, n := range in.Notifications.Value {
		if named[n.ContactPointID] {
			return models.Invalid("notifications", "notifications names the contact point %q twice.", n.ContactPointID)
		}
		named[n.ContactPointID] = true
		for _, event := range n.Events {
			if err := models.CheckOneOf("notifications", event, events...); err != nil {
				return err
			}
		}
		n.ProductID = p.ID
		n.Events = models.Unique(n.Events)
		p.Notifications = append(p.Notifications, n)
	}
	return nil
}
