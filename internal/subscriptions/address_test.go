package subscriptions_test

import (
	"net/url"
	"testing"

	pt "portico/internal/portaltest"
	"portico/migrations"
)

// signUp makes an account whose address nobody has verified.
func signUp(e *pt.Env, email string) *pt.Client {
	e.Visitor().Post("/signup", url.Values{"email": {email}, "password": {pt.Password}})
	return e.Admin.With("X-Portal-Developer-ID", e.Admin.Get("/developers?search=" + email).List()[0].ID())
}

// teamWithShop is a new team of the owner's that has the member, and an application named Shop.
func teamWithShop(owner, adder *pt.Client, member, role string) (team, application string) {
	team = owner.Create("/teams", pt.J{"name": "Crew"}).ID()
	adder.Create("/teams/"+team+"/members", pt.J{"email": member, "role": role})
	return team, owner.Create("/applications", pt.J{"name": "Shop", "team_id": team}).ID()
}

func TestAnAddressNamesOnlyAnApplicationThatIsSurelyItsOwners(t *testing.T) {
	// Each case returns the application named Shop that the address might stand for.
	cases := []struct {
		name, refusal string
		arrange       func(e *pt.Env, who, email string) string
	}{
		{"her own", "", func(e *pt.Env, who, _ string) string { return e.Developer(who).Application("Shop") }},
		{"never verified", "not verified", func(e *pt.Env, _, email string) string { return signUp(e, email).Application("Shop") }},
		{"put into a stranger's team", "was added", func(e *pt.Env, who, _ string) string {
			stranger := e.Developer(who + "-stranger")
			_, shop := teamWithShop(stranger, stranger, e.Developer(who).Email, "owner")
			return shop
		}},
		{"invited before she had an account", "was added", func(e *pt.Env, who, email string) string {
			stranger := e.Developer(who + "-stranger")
			_, shop := teamWithShop(stranger, stranger, email, "member")
			e.Developer(who)
			return shop
		}},
		{"her own beside a stranger's", "", func(e *pt.Env, who, email string) string {
			own, stranger := e.Developer(who).Application("Shop"), e.Developer(who+"-stranger")
			_, shop := teamWithShop(stranger, stranger, email, "member")
			stranger.Request(shop, "named").Is(201)
			return own
		}},
		{"a team that she made", "", func(e *pt.Env, who, _ string) string {
			her := e.Developer(who)
			_, shop := teamWithShop(her, her, "colleague@example.com", "member")
			return shop
		}},
		{"a team that she has worked in", "", func(e *pt.Env, who, email string) string {
			her, colleague := e.Developer(who), e.Developer(who+"-colleague")
			team, shop := teamWithShop(colleague, colleague, email, "member")
			her.Create("/applications", pt.J{"name": "Tool", "team_id": team})
			return shop
		}},
		{"a team to which she has moved it", "", func(e *pt.Env, who, email string) string {
			her, colleague := e.Developer(who), e.Developer(who+"-colleague")
			team, shop := colleague.Create("/teams", pt.J{"name": "Crew"}).ID(), her.Application("Shop")
			colleague.Create("/teams/"+team+"/members", pt.J{"email": email})
			her.Patch("/applications/"+shop, pt.J{"team_id": team})
			return shop
		}},
		{"invited by an admin", "", func(e *pt.Env, who, email string) string {
			_, shop := teamWithShop(e.Developer(who+"-colleague"), e.Admin, email, "member")
			e.Developer(who)
			return shop
		}},
		{"added by an admin", "", func(e *pt.Env, who, _ string) string {
			_, shop := teamWithShop(e.Developer(who+"-colleague"), e.Admin, e.Developer(who).Email, "member")
			return shop
		}},
	}
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("direct")
		e.Product("named")
		const snapLogic = "/1/rest/public/api_subscription"
		for i, c := range cases {
			who := string(rune('a' + i))
			email := who + "@example.com"
			shop := c.arrange(e, who, email)
			request := e.Admin.Request(shop, "named").Is(201)
			names := pt.J{
				"user_id": e.Admin.Get("/developers/" + request.S("developer_id")).S("email"), "application_name": "Shop", "application_owner": email,
				"org_name": "default", "service_slug": "named", "version_name": "1.0",
			}
			direct := e.Admin.Do("POST", "/api_products/direct/subscribers", pt.J{"application_name": "Shop", "email": email})
			approved := e.Admin.Do("POST", snapLogic+"/approve", names)
			subscribed := e.Count("subscriptions WHERE application_id = ? AND status = 'subscribed'", shop)
			if c.refusal == "" {
				pt.Equal(t, c.name, []int{direct.Status, approved.Status, subscribed}, []int{201, 200, 2})
				continue
			}
			pt.Equal(t, c.name, []int{direct.Status, approved.Status, subscribed}, []int{400, 409, 0})
			pt.Has(t, direct.Body, c.refusal)
			pt.Has(t, approved.Body, c.refusal)
			// Doubt never keeps access alive.
			e.Admin.Post(approval(request.J, "accept"), nil)
			e.Admin.Post(snapLogic+"/revoke", names)
		}
	})
}

func TestTheUpgradeConfirmsThoseWhoMadeATeamOrWorkedInIt(t *testing.T) {
	migration, err := migrations.Files.ReadFile("00013_privacy.sql")
	pt.Must(t, err)
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		e.Product("maps")
		maker, builder, asker := e.Developer("maker"), e.Developer("builder"), e.Developer("asker")
		team, shop := teamWithShop(maker, maker, e.Developer("idle").Email, "owner")
		for _, member := range []*pt.Client{builder, asker} {
			maker.Create("/teams/"+team+"/members", pt.J{"email": member.Email})
		}
		builder.Create("/applications", pt.J{"name": "Tool", "team_id": team})
		asker.Request(shop, "maps").Is(201)

		upgrade := func() {
			e.Exec("UPDATE members SET confirmed = FALSE")
			e.Exec(pt.Find(t, string(migration), `UPDATE members[^;]+`))
		}
		upgrade()
		pt.Equal(t, "in doubt", e.Count("members WHERE NOT confirmed"), 1)
		pt.Equal(t, "the one who was only added", e.Count("members WHERE NOT confirmed AND team_id = ? AND account_id = 'idle'", team), 1)

		// What an earlier holder of the account has done counts for nothing.
		e.Admin.Patch("/developers/maker", pt.J{"name": "Renamed"})
		e.Exec("UPDATE audit_entries SET action = 'account.take_over' WHERE subject_id = 'maker' AND action = 'account.update'")
		upgrade()
		pt.Equal(t, "after a takeover", e.Count("members WHERE NOT confirmed AND account_id = 'maker'"), 1)
	})
}

func TestThePageShowsWhoseApplicationItIsBeforeItSubscribes(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("maps", plans)
	dev := e.Developer("dev")
	_, shop := teamWithShop(dev, dev, e.Developer("colleague").Email, "member")
	tab := e.SignIn(pt.AdminEmail).Get("/provider/products/maps/subscribers")
	asked := tab.Submit("/subscribers", "application_name", "Shop", "email", dev.Email).Says("Crew", "Sample Dev")
	pt.Equal(t, "subscriptions before the answer", e.Count("subscriptions"), 0)
	asked.Submit("/subscribers", "reason", "A contract").Says("Shop is subscribed")
	pt.Equal(t, "afterwards", e.Count("subscriptions WHERE application_id = ? AND reason = 'A contract'", shop), 1)

	byID := signUp(e, "new@example.com").Application("Unverified")
	tab.Submit("/subscribers", "application_name", byID).Says("has not verified").Submit("/subscribers").Says("Unverified is subscribed")
}

func TestAnImportGivesNothingToAnUnverifiedAddressAlsoWithoutMail(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("maps")
	signUp(e, "partner@example.com")
	e.Admin.Do("POST", "/imports", "email,application,product\npartner@example.com,Shop,maps").Is(400, "without verifying")
}
