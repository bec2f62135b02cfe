package subscriptions_test

import (
	"fmt"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// company has the product "maps" with two steps, a provider in each step's team, and one in the product's.
type company struct {
	*pt.Env
	box                          *pt.Mailbox
	dev, owner, security, legal  *pt.Client
	securityTeam, legalTeam, app string
}

func eachCompany(t *testing.T, test func(t *testing.T, c company)) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		c := company{box: pt.NewMailbox(t, pt.MailServer{})}
		c.Env = pt.New(t, db, c.box.Use)
		c.dev, c.owner, c.security, c.legal = c.Developer("dev"), c.Account("owner", "provider"), c.Account("security", "provider"), c.Account("legal", "provider")
		c.securityTeam, c.legalTeam = c.security.Create("/teams", pt.J{"name": "Security"}).ID(), c.legal.Create("/teams", pt.J{"name": "Legal"}).ID()
		c.owner.Create("/api_products", pt.J{"id": "maps", "name": "maps", "status": "published", "term_days": 90, "plans": plans["plans"], "approval_steps": c.steps("Security", "Legal")})
		c.app = c.dev.Application("shop")
		test(t, c)
	})
}

func (c company) steps(names ...string) []pt.J {
	steps := []pt.J{}
	for _, name := range names {
		steps = append(steps, pt.J{"name": name, "team_id": map[string]string{"Security": c.securityTeam, "Legal": c.legalTeam}[name]})
	}
	return steps
}

// mails leaves out the admin, who hears of everything.
func (c company) mails() string {
	c.Settle()
	var kept []string
	for line := range strings.Lines(c.box.Subjects()) {
		if !strings.HasPrefix(line, pt.AdminEmail) {
			kept = append(kept, strings.NewReplacer("@example.com", "", ": maps", "", "\n", "").Replace(line))
		}
	}
	return strings.Join(kept, "; ")
}

func TestEachStepIsItsOwnTeamsToDecide(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		hooks := pt.NewReceiver(t)
		_, attach := c.ContactPoint(hooks, nil)
		c.Admin.Patch("/api_products/maps", attach)
		first := c.dev.Request(c.app, "maps").Is(201).J
		path := "/subscriptions/" + first.ID()
		pt.Equal(t, "mail for the first step", c.mails(), "dev: Request is Under Review; security: Awaiting Your Approval")
		for _, other := range []*pt.Client{c.owner, c.legal} {
			pt.Equal(t, other.ID+"'s inbox", other.Get("/approvals").S("total"), "0")
			other.Do("POST", approval(first, "accept"), nil).Is(404)
		}
		c.security.Do("GET", path, nil).Is(404)
		c.SignIn(c.security.Email).Get("/provider/approvals/"+first.S("approval_id")).Says("Step 1 of 2: Security", "shop → maps")

		c.security.Post("/approvals/accept", pt.J{"ids": []string{first.S("approval_id"), first.S("approval_id")}})
		second := c.dev.Get(path)
		pt.Equal(t, "after it", []string{second.S("status"), second.S("approval_step.name"), second.S("approval_step.number")}, []string{"wait_for_approval", "Legal", "2"})
		c.SignIn(c.dev.Email).Get(path).Says("Step 2 of 2: Legal", "Sample Security approved a step")
		pt.Equal(t, "mail for the second step", c.mails(), "legal: Awaiting Your Approval")
		c.security.Do("POST", approval(first, "accept"), nil).Is(409)
		c.security.Do("POST", approval(second, "accept"), nil).Is(404)
		pt.Equal(t, "who asks", c.legal.Get("/approvals").Pluck("applicant_id"), []string{"dev"})

		edited := c.dev.Patch(path, pt.J{"use_case": "Something else"})
		pt.Equal(t, "after an edit", edited.S("approval_step.name"), "Security")
		c.legal.Do("POST", approval(second, "accept"), nil).Is(409)
		c.security.Post(approval(edited, "accept"), nil)
		c.mails()
		c.legal.Post(approval(c.dev.Get(path), "accept"), nil)
		pt.Equal(t, "after the last step", c.mails(), "dev: Request Has Been Approved; owner: Request Approved")
		pt.Equal(t, "events of approval", strings.Count(fmt.Sprint(hooks.All()), `"type":"subscription_approval_accepted"`), 1)

		c.security.Post(approval(c.dev.Patch(path, pt.J{"plan_id": "gold"}), "accept"), nil)
		c.legal.Post(approval(c.dev.Get(path), "reject"), nil)
		pt.Equal(t, "after a rejected change", []string{c.dev.Get(path).S("state"), c.dev.Get(path).S("plan_id")}, []string{"active", first.S("plan_id")})
	})
}

func TestNobodyButAnAdminDecidesTwoStepsOrTheirOwnRequest(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		c.legal.Create("/teams/"+c.legalTeam+"/members", pt.J{"email": c.security.Email})
		sub := c.dev.Request(c.app, "maps").Is(201).J
		c.security.Post(approval(sub, "accept"), nil)
		c.security.Do("POST", approval(c.dev.Get("/subscriptions/"+sub.ID()), "accept"), nil).Is(403, "earlier step")

		own := c.security.Request(c.security.Application("mine"), "maps").Is(201).J
		c.security.Do("POST", approval(own, "accept"), nil).Is(403, "request of yours")
		c.owner.Do("POST", "/api_products/maps/subscribers", pt.J{"application_id": c.dev.Application("second")}).Is(403, "only an admin")

		admins := c.Admin.Request(c.Admin.Application("tool"), "maps").Is(201).J
		c.Admin.Post(approval(admins, "accept"), nil)
		c.Admin.Post(approval(c.Admin.Get("/subscriptions/"+admins.ID()), "accept"), nil)
		pt.Equal(t, "an admin's own", c.Admin.Get("/subscriptions/"+admins.ID()).S("status"), "subscribed")
	})
}

func TestAWebhookAndSnapLogicSkipNoStep(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		decider := pt.NewReceiver(t)
		point, _ := c.ContactPoint(decider, nil)
		c.Admin.Patch("/api_products/maps", pt.J{"approval_mode": "webhook", "approval_contact_point_id": point.ID(), "approval_steps": c.steps("Security", "Legal", "Security")})
		path := "/subscriptions/" + c.dev.Request(c.app, "maps").ID()
		accept := decider.Take(1)[0].S("data.accept_url")
		pt.Fetch(t, "POST", accept, nil).Is(200)
		pt.Fetch(t, "POST", accept, nil).Is(409)
		c.Settle()
		pt.Equal(t, "decision URLs of later steps", len(decider.All()), 0)

		names := pt.J{"user_id": c.dev.Email, "org_name": "default", "application_name": "shop", "application_owner": c.dev.Email, "service_slug": "maps", "version_name": "1.0"}
		const approve = "/1/rest/public/api_subscription/approve"
		c.owner.Do("POST", approve, names).Is(404)
		c.security.Do("POST", approve, names).Is(404)
		c.legal.Do("POST", approve, names).Is(200, "waits for the next step")
		pt.Equal(t, "the step", c.dev.Get(path).S("approval_step.number"), "3")
		c.Admin.Do("POST", approve, names).Is(200, "updated to approved")

		c.dev.Post(path+"/request_renewal", nil)
		c.security.Do("POST", approve, names).Is(404)
		c.owner.Do("POST", "/1/rest/public/api_subscription/renew", names).Is(409, "waits for the step Security")
		pt.Has(t, fmt.Sprint(c.owner.Post("/subscriptions/renew", pt.J{"ids": []string{pt.IDOf(path)}})), "waits for the step Security")
		pt.Equal(t, "the renewal", c.dev.Get(path).S("state"), "renewal_pending")
	})
}

func TestRemovingAStepLetsNobodyDecideTwiceOrForThemselves(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		c.legal.Create("/teams/"+c.legalTeam+"/members", pt.J{"email": c.security.Email})
		theirs, own := c.dev.Request(c.app, "maps").Is(201).J, c.owner.Request(c.owner.Application("mine"), "maps").Is(201).J
		c.security.Post("/approvals/accept", pt.J{"ids": []string{theirs.S("approval_id"), own.S("approval_id")}})
		c.owner.Patch("/api_products/maps", pt.J{"approval_steps": c.steps("Legal")})
		c.security.Do("POST", approval(c.dev.Get("/subscriptions/"+theirs.ID()), "accept"), nil).Is(403, "earlier step")
		c.owner.Patch("/api_products/maps", pt.J{"approval_steps": c.steps()})
		c.owner.Do("POST", approval(c.owner.Get("/subscriptions/"+own.ID()), "accept"), nil).Is(403, "request of yours")
	})
}

func TestWhoeverAsksReadsNoNotesEvenAfterLeavingTheTeam(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		team := c.dev.Create("/teams", pt.J{"name": "Side"}).ID()
		c.dev.Create("/teams/"+team+"/members", pt.J{"email": c.security.Email})
		sub := c.security.Request(c.security.Create("/applications", pt.J{"name": "side", "team_id": team}).ID(), "maps").Is(201).J
		c.Admin.Create(approval(sub, "messages"), pt.J{"text": "Hush.", "internal": true})
		pt.Equal(t, "notes for a member", len(c.security.Get(approval(sub, "messages")).List()), 0)
		c.dev.Delete("/teams/" + team + "/members/" + c.security.ID)
		pt.Equal(t, "notes after leaving", len(c.security.Get(approval(sub, "messages")).List()), 0)
	})
}

func TestChangingTheStepsStrandsNobody(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		path := "/subscriptions/" + c.dev.Request(c.app, "maps").ID()
		standsAfter := func(names ...string) string {
			c.owner.Patch("/api_products/maps", pt.J{"approval_steps": c.steps(names...)})
			sub := c.dev.Get(path)
			return sub.S("status") + " " + sub.S("approval_step.name")
		}
		c.mails()
		pt.Equal(t, "reordered", standsAfter("Legal", "Security"), "wait_for_approval Legal")
		pt.Equal(t, "the team that has it now is told", c.mails(), "legal: Reminder: Awaiting Your Approval")
		c.legal.Post(approval(c.dev.Get(path), "accept"), nil)
		pt.Equal(t, "reordered after a step", standsAfter("Security", "Legal"), "wait_for_approval Security")
		pt.Equal(t, "with the open step removed", standsAfter("Legal"), "wait_for_approval ")
		c.owner.Post(approval(c.dev.Get(path), "accept"), nil)
		pt.Equal(t, "decided by the product's team", c.dev.Get(path).S("status"), "subscribed")
		c.owner.Do("PATCH", "/api_products/maps", pt.J{"approval_steps": []pt.J{{"name": "Nobody", "team_id": "none"}}}).Is(400, "entry 1: team_id")
	})
}

func TestSimultaneousDecisionsOnOneStepHaveOneWinner(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		sites := []*pt.Site{c.Site, c.Replica().Site}
		sub := c.dev.Request(c.app, "maps").Is(201).J
		pt.Equal(t, "decisions", pt.Race(20, func(i int) int {
			return sites[i%2].As([]*pt.Client{c.security, c.Admin}[i/2%2]).Do("POST", approval(sub, "accept"), nil).Status
		}), map[int]int{200: 1, 409: 19})
		pt.Equal(t, "the step", c.dev.Get("/subscriptions/"+sub.ID()).S("approval_step.number"), "2")
		pt.Equal(t, "approvals", c.Count("approvals"), 2)
	})
}

func TestApproverAndTeamWriteToEachOther(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		c.owner.Patch("/api_products/maps", pt.J{"remind_after_days": 3})
		sub := c.dev.Request(c.app, "maps").Is(201).J
		theirs, ours := "/subscriptions/"+sub.ID()+"/messages", approval(sub, "messages")
		c.mails()
		c.security.Create(ours, pt.J{"text": "Looks hush-hush.", "internal": true})
		pt.Equal(t, "mail about a note", c.mails(), "")
		c.security.Create(ours, pt.J{"text": "Which <b>countries</b>?"})
		c.Settle()
		pt.Has(t, c.box.Take()[0].HTML, "Which &lt;b&gt;countries")
		pt.Equal(t, "the team's turn", c.security.Get("/approvals?turn=team").Pluck("waits_for_team"), []string{"true"})
		pt.Lacks(t, fmt.Sprint(c.dev.Get(theirs))+c.SignIn(c.dev.Email).Get("/subscriptions/"+sub.ID()).Says("Which <b>countries", "please answer").Body, "hush", "left a note")

		c.Advance(3 * day)
		pt.Equal(t, "a reminder on the team's turn", c.mails(), "dev: Reminder: Awaiting Your Answer")
		c.dev.Do("POST", theirs, pt.J{"text": " "}).Is(400, "text is required")
		c.dev.Create(theirs, pt.J{"text": "Portugal."})
		pt.Equal(t, "mail about the answer", c.mails(), "security: New Message on a Request")
		pt.Equal(t, "the approvers' turn", c.security.Get("/approvals?turn=approver").S("total"), "1")
		c.Advance(3*day - 1)
		pt.Equal(t, "before the time", c.mails(), "")
		c.Advance(day)
		pt.Equal(t, "a reminder on the approvers' turn", c.mails(), "security: Reminder: Awaiting Your Approval")

		c.security.Post(approval(sub, "accept"), nil)
		pt.Has(t, pt.Fetch(t, "GET", c.URL+"/metrics", nil, "Authorization", "Bearer "+pt.AdminToken).Body, "portico_oldest_request_age_seconds 604")
		next := c.dev.Get("/subscriptions/" + sub.ID())
		pt.Equal(t, "what the next step reads", c.legal.Get(approval(next, "messages")).Pluck("kind"), []string{"note", "approver", "team"})
		c.legal.Post(approval(next, "accept"), nil)
		c.dev.Do("POST", theirs, pt.J{"text": "Thanks."}).Is(409)
		c.mails()
		c.Advance(10 * day)
		pt.Equal(t, "reminders afterwards", c.mails(), "")
	})
}
