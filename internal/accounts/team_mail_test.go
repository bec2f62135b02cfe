package accounts_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestAnAddressGetsOnlyAHandfulOfTeamMails(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, _ func() pt.Mail) {
		dev, member := e.Developer("dev"), e.Developer("member")
		team := "/teams/" + dev.Create("/teams", pt.J{"name": "Team"}).ID()
		for i := range 12 {
			invited := dev.Create(team+"/members", pt.J{"email": []string{"victim@example.com", "victim+again@example.com"}[i%2]})
			pt.Has(t, invited.S("invitation_url"), "/invitations/")
			pt.Equal(t, "the inviter is told", invited.S("mail_held_back") == "true", i >= 5)
			dev.Create(team+"/members", pt.J{"email": member.Email})
			dev.Delete(team + "/members/member")
		}
		pt.Equal(t, "invitations mailed", e.Count("deliveries WHERE target LIKE 'victim%'"), 5)
		pt.Equal(t, "additions mailed", e.Count("deliveries WHERE target = ?", member.Email), 5)
		e.SignIn(dev.Email).Get(team).Submit("/members", "email", "victim@example.com").Says("pass this link on yourself")

		e.Advance(24 * time.Hour)
		dev.Create(team+"/members", pt.J{"email": "victim@example.com"})
		pt.Equal(t, "a day later", e.Count("deliveries WHERE target LIKE 'victim%'"), 6)
	})
}

func TestRequestsForALinkThatComeAtOnceShareTheLimit(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, _ func() pt.Mail) {
		dev := e.Developer("dev")
		pt.Race(20, func(int) int { return e.Visitor().Post("/forgot", url.Values{"email": {dev.Email}}).Status })
		pt.Equal(t, "mails", e.Count("deliveries"), 5)
	})
}

func TestTagsOnAnAddressGetItNoMoreMail(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, _ func() pt.Mail) {
		for i := range 12 {
			address := fmt.Sprintf("victim+%d@example.com", i)
			signUp(e, address)
			e.Visitor().Post("/forgot", url.Values{"email": {address}})
		}
		pt.Equal(t, "ten sign-ups and five resets", e.Count("deliveries WHERE target LIKE 'victim%'"), 15)
	})
}

func TestEditingARequestAgainAndAgainFloodsNobody(t *testing.T) {
	withMail(t, func(t *testing.T, e *pt.Env, _ func() pt.Mail) {
		dev := e.Developer("dev")
		sub := dev.Request(dev.Application("app"), e.Product("maps")).Is(201).J
		for i := range 25 {
			dev.Patch("/subscriptions/"+sub.ID(), pt.J{"use_case": fmt.Sprint(i)})
		}
		pt.Equal(t, "mails to the approver", e.Count("deliveries WHERE target = ?", e.Admin.Email), 20)
		dev.Request(dev.Application("other"), "maps").Is(201)
		pt.Equal(t, "with another request", e.Count("deliveries WHERE target = ?", e.Admin.Email), 21)
	})
}

func TestAnInvitationEndsWithItsSendersRightToInvite(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		owner, leaver := e.Developer("owner"), e.Developer("leaver")
		members := "/teams/" + owner.Create("/teams", pt.J{"name": "Team"}).ID() + "/members"
		owner.Create(members, pt.J{"email": leaver.Email, "role": "owner"})
		link := leaver.Create(members, pt.J{"email": "private@example.com", "role": "owner"}).S("invitation_url")
		owner.Delete(members + "/leaver")
		e.SignIn(e.Developer("private").Email).Get(link).Says("no longer open")
		pt.Equal(t, "members", owner.Get(members).Pluck("email"), []string{owner.Email})
	})
}
