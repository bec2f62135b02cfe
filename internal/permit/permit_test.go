package permit_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/models"
)

// cast is who the tables below speak of. The team "makers" owns every product, and "partners" has the grants and subscriptions.
func (w world) cast() []models.Actor {
	for _, team := range []string{"makers", "partners", "others"} {
		w.team(team)
	}
	return []models.Actor{
		{Account: models.Account{Name: "visitor"}},
		w.account(models.Account{ID: "developer", Name: "developer", Role: models.RoleDeveloper}, "others"),
		w.account(models.Account{ID: "outsider", Name: "outsider", Role: models.RoleProvider}, "others"),
		w.account(models.Account{ID: "colleague", Name: "colleague", Role: models.RoleDeveloper}, "makers"),
		w.account(models.Account{ID: "partner", Name: "partner", Role: models.RoleDeveloper}, "partners"),
		w.account(models.Account{ID: "provider", Name: "provider", Role: models.RoleProvider}, "makers"),
		w.account(models.Account{ID: "admin", Name: "admin", Role: models.RoleAdmin}),
	}
}

const (
	everybody = "visitor developer outsider colleague partner provider admin"
	signedIn  = "developer outsider colleague partner provider admin"
	granted   = "partner provider admin"
	approvers = "provider admin"
)

func those(cast []models.Actor, may func(models.Actor) bool) string {
	var names []string
	for _, actor := range cast {
		if may(actor) {
			names = append(names, actor.Name)
		}
	}
	return strings.Join(names, " ")
}

func (w world) rights(actor models.Actor, productID string) permit.Rights {
	rights, err := permit.RightsOver(w.db, actor, []string{productID}, pt.Start)
	pt.Must(w.t, err)
	return rights[productID]
}

func (w world) made(id string, status models.ProductStatus, visibility models.Visibility, forSubscribers bool) models.Product {
	return w.product(models.Product{
		ID: id, TeamID: "makers", Type: models.ProductGateway, Status: status, Visibility: visibility, CanViewUnsubscribed: !forSubscribers,
	}, "partners")
}

func TestWhoSeesReadsAndManagesAProduct(t *testing.T) {
	const published = models.ProductPublished
	eachWorld(t, func(t *testing.T, w world) {
		cast := w.cast()
		for name, c := range map[string]struct {
			status         models.ProductStatus
			visibility     models.Visibility
			forSubscribers bool
			subscription   models.Status
			termEnd        *time.Time
			sees, reads    string
		}{
			"public":              {status: published, visibility: models.VisiblePublic, sees: everybody, reads: everybody},
			"for accounts":        {status: published, visibility: models.VisibleLoggedIn, sees: signedIn, reads: signedIn},
			"for granted teams":   {status: published, visibility: models.VisibleTeams, sees: granted, reads: granted},
			"a draft":             {status: models.ProductDraft, visibility: models.VisiblePublic, sees: approvers, reads: approvers},
			"retired":             {status: models.ProductRetired, visibility: models.VisiblePublic, sees: approvers, reads: approvers},
			"without subscribers": {published, models.VisiblePublic, true, "", nil, everybody, approvers},
			"subscribed":          {published, models.VisiblePublic, true, models.StatusSubscribed, nil, everybody, granted},
			"only requested":      {published, models.VisiblePublic, true, models.StatusWaiting, nil, everybody, approvers},
			"suspended":           {published, models.VisiblePublic, true, models.StatusSuspended, nil, everybody, approvers},
			"a term that is over": {published, models.VisiblePublic, true, models.StatusSubscribed, &pt.Start, everybody, approvers},
			"a subscribed draft":  {models.ProductDraft, models.VisiblePublic, true, models.StatusSubscribed, nil, approvers, approvers},
		} {
			t.Run(name, func(t *testing.T) {
				w.made(name, c.status, c.visibility, c.forSubscribers)
				if c.subscription != "" {
					w.add(&models.Subscription{ID: name, ApplicationID: "partners", ProductID: name, Status: c.subscription, ExpiresAt: c.termEnd})
				}
				sees := func(actor models.Actor) bool { return slices.Contains(w.ids(permit.Products(w.db, actor)), name) }
				pt.Equal(t, "sees", those(cast, sees), c.sees)
				pt.Equal(t, "reads", those(cast, func(actor models.Actor) bool { return w.rights(actor, name).Readable() }), c.reads)
				pt.Equal(t, "manages", those(cast, func(actor models.Actor) bool { return w.rights(actor, name).Manages() }), approvers)
			})
		}
	})
}

func TestWhoLearnsOfASuccessor(t *testing.T) {
	const published = models.ProductPublished
	eachWorld(t, func(t *testing.T, w world) {
		cast := w.cast()
		for name, c := range map[string]struct {
			old, successor   models.Visibility
			status           models.ProductStatus
			learns           string
			mailed, inHeader bool
		}{
			"public":                  {models.VisiblePublic, models.VisiblePublic, published, everybody, true, true},
			"less public":             {models.VisiblePublic, models.VisibleLoggedIn, published, signedIn, true, false},
			"both for accounts":       {models.VisibleLoggedIn, models.VisibleLoggedIn, published, signedIn, true, true},
			"for granted teams":       {models.VisibleLoggedIn, models.VisibleTeams, published, granted, false, false},
			"still a draft":           {models.VisiblePublic, models.VisiblePublic, models.ProductDraft, "", false, false},
			"retired in the meantime": {models.VisiblePublic, models.VisiblePublic, models.ProductRetired, "", false, false},
		} {
			t.Run(name, func(t *testing.T) {
				successor := w.made(name+" 2", c.status, c.successor, false)
				old := w.made(name, published, c.old, false)
				old.SuccessorID = &successor.ID
				w.write(func(tx *store.Tx) *gorm.DB { return tx.Save(&old) })
				names := func(query *gorm.DB) bool { return slices.Equal(w.ids(query), []string{successor.ID}) }
				pt.Equal(t, "on a page", those(cast, func(actor models.Actor) bool { return names(permit.Successor(w.db, actor, old)) }), c.learns)
				pt.Equal(t, "in a list", those(cast, func(actor models.Actor) bool { return w.rights(actor, name).KnownSuccessorID() != nil }), c.learns)
				pt.Equal(t, "in the mail to a team without a grant", names(permit.SuccessorForTeam(w.db, old, "any")), c.mailed)
				pt.Equal(t, "in the Link header", names(permit.SuccessorForCallers(w.db, old)), c.inHeader)
			})
		}
	})
}

func TestWhoReadsWhichMessages(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		w.cast()
		w.made("maps", models.ProductPublished, models.VisiblePublic, false)
		w.add(&models.Subscription{ID: "sub", ApplicationID: "partners", ProductID: "maps", Status: models.StatusWaiting})
		approval := models.Approval{ID: "request", SubscriptionID: new("sub"), ApplicationID: new("partners"), ApplicantID: "has-left", Status: models.ApprovalPending}
		w.add(&approval)
		for _, kind := range []models.MessageKind{models.FromTeam, models.FromApprover, models.ApproversNote, "of-a-later-release"} {
			w.add(&models.Message{ID: string(kind), SubscriptionID: "sub", Kind: kind})
		}
		shared := []string{"approver", "team"}
		pt.Equal(t, "the team", w.ids(permit.Conversation(w.db.Table("messages"), "sub")), shared)
		for name, c := range map[string]struct {
			actor models.Actor
			reads []string
		}{
			"an approver":                      {w.account(models.Account{ID: "a", Role: models.RoleProvider}, "makers"), []string{"approver", "note", "team"}},
			"an approver in the asking team":   {w.account(models.Account{ID: "b", Role: models.RoleProvider}, "makers", "partners"), shared},
			"an approver who asked, then left": {w.account(models.Account{ID: "has-left", Role: models.RoleProvider}, "makers"), shared},
			"an admin in the asking team":      {w.account(models.Account{ID: "c", Role: models.RoleAdmin}, "partners"), shared},
		} {
			t.Run(name, func(t *testing.T) {
				sight, err := permit.SightOf(w.db, c.actor, approval)
				pt.Must(t, err)
				messages, err := sight.Messages(w.db)
				pt.Must(t, err)
				pt.Equal(t, "reads", models.Map(messages, func(m models.Message) string { return m.ID }), c.reads)
			})
		}
	})
}

func TestChangesToAnInternalOperationAreLeftOut(t *testing.T) {
	routes := models.Routes{Operations: []models.Route{
		{Method: "GET", Path: "/pets"},
		{Method: "DELETE", Path: "/pets/{id}", Internal: true},
		{Method: "GET", Path: "/twins/{a}"},
		{Method: "GET", Path: "/twins/{b}", Internal: true},
	}}
	for name, c := range map[string]struct {
		change models.DocumentChange
		shown  bool
	}{
		"a public operation":               {models.DocumentChange{Method: "GET", Path: "/pets"}, true},
		"an internal one":                  {models.DocumentChange{Method: "DELETE", Path: "/pets/{id}"}, false},
		"under an earlier parameter name":  {models.DocumentChange{Method: "DELETE", Path: "/pets/{petId}"}, false},
		"one that has been removed":        {models.DocumentChange{Method: "PUT", Path: "/pets/{id}"}, true},
		"a public twin of an internal one": {models.DocumentChange{Method: "GET", Path: "/twins/{a}"}, true},
		"the internal twin":                {models.DocumentChange{Method: "GET", Path: "/twins/{b}"}, false},
		"the whole API":                    {models.DocumentChange{Text: "moved"}, true},
	} {
		t.Run(name, func(t *testing.T) {
			changes := models.DocumentChanges{c.change}
			pt.Equal(t, "shown", !permit.HiddenAmong(routes)(c.change.Route()), c.shown)
			pt.Equal(t, "shown by the older name", len(changes.Without(routes)) == 1, c.shown) //nolint:staticcheck // It must go on agreeing.
		})
	}
}
