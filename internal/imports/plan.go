package imports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"portico/internal/accounts"
	"portico/internal/credentials"
	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/models"
)

// planner works out what rows make. The check of a whole file and the making of each batch both use it, so they cannot disagree.
type planner struct {
	known
	products map[string]models.Product
	keys     *keyring.Keyring
	now      time.Time
	// checking is set before anything of the file is made. Only then is Confined decided, so that it does not depend on the batches.
	checking bool
}

// plan is of one batch. It only ever adds: what exists stays as it is.
type plan struct {
	accounts      []models.Account
	teams         []models.Team
	members       []models.Member
	applications  []models.Application
	grants        []models.ProductGrant
	subscriptions []models.Subscription
	credentials   []models.Revealed

	// faults are rows that cannot be made, and notes those of which something is left alone.
	faults, notes []models.LineNote
}

func (pl plan) counts() models.ImportCounts {
	return models.ImportCounts{
		Accounts: len(pl.accounts), Applications: len(pl.applications), Subscriptions: len(pl.subscriptions),
		Credentials: len(pl.credentials), Grants: len(pl.grants),
	}
}

func (pl *plan) note(e entry, format string, args ...any) {
	pl.notes = append(pl.notes, models.LineNote{Line: e.Line, Message: fmt.Sprintf(format, args...)})
}

func (p *planner) digest(e entry) string {
	if e.Secret == "" {
		return ""
	}
	return p.keys.CredentialDigest(e.Kind(), e.Username, e.Secret)
}

func (p *planner) plan(db *gorm.DB, entries []entry) (pl plan, err error) {
	if err := p.load(db, entries); err != nil {
		return pl, err
	}
	for i, e := range entries {
		if fault := p.add(&pl, &entries[i]); fault != nil {
			pl.faults = append(pl.faults, models.LineNote{Line: e.Line, Message: fault.Error()})
		}
	}
	return pl, nil
}

// add plans all of a row or nothing of it.
func (p *planner) add(pl *plan, e *entry) error {
	h := p.holders[e.Email]
	application, product, digest := p.applications[teamsApplication{h.TeamID, e.Application}], p.products[e.Product], p.digest(*e)
	sub, exists := p.subscriptions[pair{application.ID, e.Product}]
	has, held := p.secrets[digest]
	newSecret := e.Secret != "" && !held
	switch {
	case exists && sub.status != models.StatusSubscribed:
		pl.note(*e, "The subscription exists and its status is %s, so the row is left out.", sub.status)
		return nil
	case newSecret && p.imported[digest]:
		pl.note(*e, "Its credential was here before and has since been deleted or rotated, so it is not brought back, and the row is left out.")
		return nil
	case !exists && (p.holds[hold{e.Product, h.ID}] || p.holds[hold{e.Product, h.TeamID}]):
		pl.note(*e, "The account is on hold for this product, after a suspension or a revocation, so the row is left out.")
		return nil
	case held && has.ApplicationID != application.ID:
		return models.Conflict("Its key or login belongs to another application, %s.", has.Name)
	}
	if newSecret && p.checking && e.Alone && slices.ContainsFunc(p.stored[application.ID].products, func(id string) bool { return id != e.Product }) {
		e.Confined = true
	}
	p.warn(pl, *e, application, sub, has)
	if exists && !newSecret {
		return nil
	}
	if err := models.FirstError(p.checkHolder(h, application), p.checkProduct(*e, product, exists), p.checkSecret(*e, application, newSecret)); err != nil {
		return err
	}

	if h.ID == "" {
		h = p.addAccount(pl, *e)
	}
	if application.ID == "" {
		application = models.Application{ID: models.NewID(), TeamID: h.TeamID, Name: e.Application, Active: true, Labels: models.Labels{}}
		p.applications[teamsApplication{h.TeamID, e.Application}], pl.applications = application, append(pl.applications, application)
	}
	if !exists {
		sub = p.addSubscription(pl, *e, h, application)
	}
	if newSecret {
		p.addCredential(pl, *e, application, sub)
		p.secrets[digest] = owner{ApplicationID: application.ID, Name: fmt.Sprintf("%s on line %d", application.Name, e.Line)}
	}
	return nil
}

func (p *planner) checkHolder(h holder, application models.Application) error {
	switch {
	case h.Disabled:
		return models.Conflict("The account %s is disabled.", h.Email)
	case h.Waiting:
		return models.Conflict("The sign-up of %s waits for a decision.", h.Email)
	case h.ID != "" && !h.Verified:
		return models.Conflict("Somebody has signed up as %s without verifying the address. Mark the account as verified, or delete it.", h.Email)
	case application.ID != "" && !application.Active:
		return models.Conflict("The application is inactive.")
	}
	return nil
}

func (p *planner) checkProduct(e entry, product models.Product, subscribed bool) error {
	_, hasPlan := product.Plan(e.Plan)
	switch {
	case !permit.TakesSubscribers(&product) || product.Cascading:
		return models.Conflict("The product %s takes no subscriptions now: it must be published, and not external.", e.Product)
	case e.Secret != "" && !product.Auth.Accepts(e.Kind()):
		return models.Conflict("The product %s does not accept %s.", product.Title(), e.Kind())
	case subscribed:
		return nil
	case e.Plan != "" && len(product.Plans) == 0:
		return models.Invalid("plan", "plan must be empty: the product %s has no plans.", product.Title())
	case e.Plan != "" && !hasPlan:
		return models.CheckOneOf("plan", e.Plan, models.Map(product.Plans, func(plan models.Plan) string { return plan.ID })...)
	case models.Passed(e.ExpiresAt, p.now):
		return models.Invalid("expires_at", "expires_at is in the past. Take the row out.")
	}
	return nil
}

func (p *planner) checkSecret(e entry, application models.Application, isNew bool) error {
	switch {
	case !isNew:
	case p.usernames[e.Username]:
		return models.Conflict("The username %q is taken, in Portico or on an earlier line, with another password.", e.Username)
	case !e.Confined && p.credentials[application.ID] >= credentials.MaxPerApplication:
		return models.Invalid("key", "The application would have more than the limit of %d credentials.", credentials.MaxPerApplication)
	}
	return nil
}

// addAccount has no password. Whoever holds the address gets in by a reset link or by single sign-on.
func (p *planner) addAccount(pl *plan, e entry) holder {
	local, _, _ := strings.Cut(e.Email, "@")
	account := models.Account{ID: models.NewID(), Email: e.Email, Name: cmp.Or(e.Name, models.Excerpt(local, models.MaxName)), Role: models.RoleDeveloper, Verified: true}
	team := accounts.PersonalTeam(account)
	pl.accounts, pl.teams = append(pl.accounts, account), append(pl.teams, team)
	pl.members = append(pl.members, models.Member{TeamID: team.ID, AccountID: account.ID, Role: models.TeamOwner, Confirmed: true})
	p.holders[e.Email] = holder{ID: account.ID, Email: e.Email, TeamID: team.ID, Verified: true}
	return p.holders[e.Email]
}

func (p *planner) addSubscription(pl *plan, e entry, h holder, application models.Application) standing {
	product := p.products[e.Product]
	grant := models.ProductGrant{ProductID: product.ID, TeamID: h.TeamID}
	if permit.NeedsGrant(product.Visibility) && !p.grants[grant] {
		p.grants[grant] = true
		pl.grants = append(pl.grants, grant)
	}
	sub := models.Subscription{
		ID: models.NewID(), ApplicationID: application.ID, ProductID: product.ID, DeveloperID: &h.ID, Application: application, Product: product,
		Status: models.StatusSubscribed, Step: models.StepAccepted, Sync: models.SyncDone, SubscribedAt: &p.now, Terms: models.RequestDetails{PlanID: e.Plan},
	}
	if sub.PlanID == "" && len(product.Plans) > 0 {
		sub.PlanID = product.Plans[0].ID
	}
	sub.SetExpiry(cmp.Or(e.ExpiresAt, product.TermEnd(p.now)))
	// A reminder that is due already would be a mail of the import's.
	if models.Passed(sub.RemindAt, p.now) {
		sub.RemindAt = nil
	}
	made := standing{sub.ID, sub.PlanID, sub.Status, sub.ExpiresAt}
	p.subscriptions[pair{application.ID, product.ID}], pl.subscriptions = made, append(pl.subscriptions, sub)
	return made
}

func (p *planner) addCredential(pl *plan, e entry, application models.Application, sub standing) {
	credential := models.Credential{
		ID: models.NewID(), ApplicationID: application.ID, Application: application, Kind: e.Kind(), Name: e.Kind().Label() + " (imported)",
		Username: models.Nullable(e.Username), Prefix: cmp.Or(e.Username, credentials.KeyPrefix(e.Secret)),
	}
	if e.Confined {
		credential.SubscriptionID = &sub.id
	} else {
		p.credentials[application.ID]++
	}
	if e.Username != "" {
		p.usernames[e.Username] = true
	}
	pl.credentials = append(pl.credentials, models.Revealed{Credential: credential, Secret: e.Secret})
}
