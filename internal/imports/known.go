package imports

import (
	"time"

	"gorm.io/gorm"

	"portico/internal/platform/store"
	"portico/models"
)

// known is what the database holds, and what earlier rows will add to it, as far as the rows so far concern it.
type known struct {
	// holders are by address, and secrets and imported by digest.
	holders       map[string]holder
	applications  map[teamsApplication]models.Application
	subscriptions map[pair]standing
	secrets       map[string]owner
	imported      map[string]bool
	holds         map[hold]bool
	usernames     map[string]bool
	grants        map[models.ProductGrant]bool
	// credentials counts them by application.
	credentials map[string]int
	// stored is what the database holds of an application, without what rows add.
	stored map[string]storedApplication
}

type storedApplication struct {
	// open counts the credentials that open all of its subscriptions.
	open     int
	products []string
}

// owner has a secret. SubscriptionID is set if the secret opens only that.
type owner struct {
	Digest, ApplicationID, Name string
	SubscriptionID              *string
}

// holder is an account with its personal team.
type holder struct {
	ID, Email, TeamID           string
	Disabled, Waiting, Verified bool
}

type (
	teamsApplication struct{ teamID, name string }
	hold             struct{ ProductID, HolderID string }
	pair             struct{ applicationID, productID string }
)

// standing is what the planner needs of a subscription.
type standing struct {
	id, planID string
	status     models.Status
	expiresAt  *time.Time
}

func newKnown() known {
	return known{
		holders: map[string]holder{}, applications: map[teamsApplication]models.Application{}, subscriptions: map[pair]standing{},
		secrets: map[string]owner{}, imported: map[string]bool{}, holds: map[hold]bool{}, usernames: map[string]bool{},
		grants: map[models.ProductGrant]bool{}, credentials: map[string]int{}, stored: map[string]storedApplication{},
	}
}

// load makes a fixed number of queries for any number of entries.
func (p *planner) load(db *gorm.DB, entries []entry) error {
	column := func(of func(entry) string) []string { return models.Unique(models.Map(entries, of)) }
	teamIDs, err := p.loadHolders(db, column(func(e entry) string { return e.Email }))
	if err != nil {
		return err
	}
	if len(teamIDs) > 0 {
		if err := p.loadTeams(db, teamIDs, column(func(e entry) string { return e.Application })); err != nil {
			return err
		}
		if err := p.loadHolds(db, append(teamIDs, column(func(e entry) string { return p.holders[e.Email].ID })...)); err != nil {
			return err
		}
	}
	return p.loadSecrets(db, column(p.digest), column(func(e entry) string { return e.Username }))
}

func (p *planner) loadHolders(db *gorm.DB, emails []string) (teamIDs []string, err error) {
	holders, err := store.All[holder](db.Table("accounts a").Select("a.id, a.email, a.disabled, a.waiting, a.verified, t.id AS team_id").
		Joins("JOIN teams t ON t.personal_of = a.id").Where("a.email IN ?", emails))
	for _, h := range holders {
		p.holders[h.Email], teamIDs = h, append(teamIDs, h.TeamID)
	}
	return teamIDs, err
}

func (p *planner) loadHolds(db *gorm.DB, holderIDs []string) error {
	holds, err := store.All[hold](db.Table("holds").Select("product_id, holder_id").
		Where("holder_kind IN ? AND holder_id IN ?", []models.HolderKind{models.HolderTeam, models.HolderAccount}, holderIDs))
	for _, h := range holds {
		p.holds[h] = true
	}
	return err
}

// loadTeams looks in personal teams alone. Anybody can add an account to another team, and make an application of the same name there.
func (p *planner) loadTeams(db *gorm.DB, teamIDs, names []string) error {
	grants, err := store.All[models.ProductGrant](db.Where("team_id IN ?", teamIDs))
	if err != nil {
		return err
	}
	for _, grant := range grants {
		p.grants[grant] = true
	}
	type counted struct {
		models.Application
		Credentials, Opening int
	}
	applications, err := store.All[counted](db.Table("applications a").Where("team_id IN ? AND name IN ? AND NOT deleted", teamIDs, names).
		Select("id, team_id, name, active, (SELECT count(*) FROM credentials WHERE application_id = a.id) AS credentials, " +
			"(SELECT count(*) FROM credentials WHERE application_id = a.id AND subscription_id IS NULL) AS opening"))
	if err != nil || len(applications) == 0 {
		return err
	}
	for _, a := range applications {
		p.applications[teamsApplication{a.TeamID, a.Name}], p.credentials[a.ID] = a.Application, max(p.credentials[a.ID], a.Credentials)
		p.stored[a.ID] = storedApplication{open: a.Opening}
	}
	subs, err := store.All[models.Subscription](db.Select("id", "application_id", "product_id", "plan_id", "status", "expires_at").
		Where("application_id IN ?", models.Map(applications, func(a counted) string { return a.ID })))
	for _, sub := range subs {
		key := pair{sub.ApplicationID, sub.ProductID}
		if _, has := p.subscriptions[key]; !has || !sub.Status.Ended() {
			p.subscriptions[key] = standing{sub.ID, sub.PlanID, sub.StatusAt(p.now), sub.ExpiresAt}
		}
		if stored := p.stored[sub.ApplicationID]; !sub.Status.Ended() {
			stored.products = append(stored.products, sub.ProductID)
			p.stored[sub.ApplicationID] = stored
		}
	}
	return err
}

func (p *planner) loadSecrets(db *gorm.DB, digests, usernames []string) error {
	held, err := store.All[owner](db.Table("credential_secrets k").Select("k.digest, c.application_id, c.subscription_id, a.name").
		Joins("JOIN credentials c ON c.id = k.credential_id JOIN applications a ON a.id = c.application_id").Where("k.digest IN ?", digests))
	if err != nil {
		return err
	}
	for _, secret := range held {
		p.secrets[secret.Digest] = secret
	}
	imported, err := store.All[models.ImportedSecret](db.Where("digest IN ?", digests))
	if err != nil {
		return err
	}
	for _, secret := range imported {
		p.imported[secret.Digest] = true
	}
	var taken []string
	err = db.Model(&models.Credential{}).Where("username IN ?", usernames).Pluck("username", &taken).Error
	for _, username := range taken {
		p.usernames[username] = true
	}
	return err
}
