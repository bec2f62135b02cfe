package handlers_test

import (
	"strings"
	"testing"

	pt "portico/internal/portaltest"
	"portico/models"
)

// story is the estate with a worker, and with a marker in every private place.
type story struct {
	*estate
	hooks *pt.Receiver
	// others are further ids, by the segment before them.
	others map[string][]string
}

var chapters = []struct {
	name   string
	happen func(*story)
}{
	{"at first", (*story).plant},
	{"the steps have changed", (*story).changeSteps},
	{"the teams have changed", (*story).changeTeams},
	{"the roles have changed", (*story).changeRoles},
}

func newStory(t *testing.T, db pt.Database) *story {
	s := &story{estate: newEstate(t, db), hooks: pt.NewReceiver(t), others: map[string][]string{}}
	s.StartWorker()
	point, _ := s.ContactPoint(s.hooks, pt.J{"name": "private-setup-hook", "headers": pt.J{"Authorization": "private-webhook-secret"}})
	events := append([]models.Event{models.EventProductChanged, models.EventPlanChanged}, models.SubscriptionEvents...)
	s.changeProduct(pt.J{"server_urls": nil, "notifications": []pt.J{{"contact_point_id": point.ID(), "events": events}}})
	// The changelog first tells of each part's arrival.
	s.publish("true")
	s.publish("false")
	s.Settle()
	// What was sent while those parts were public is no leak.
	s.box.Take()
	s.hooks.Take(0)
	s.also(point.ID(), "contact_points", "contact-points")
	return s
}

func (s *story) also(id string, segments ...string) {
	for _, segment := range segments {
		s.others[segment] = append(s.others[segment], id)
	}
}

func (s *story) publish(internal string, replacements ...string) {
	replacer := strings.NewReplacer(append(replacements, "MARK", "x-internal: "+internal)...)
	s.Admin.Do("PUT", "/api_products/maps/openapi", replacer.Replace(pt.Read(s.T, "testdata/markers.yaml"))).Is(200)
}

func (s *story) openApproval() string {
	return "/approvals/" + s.Admin.Get(s.subscription()).S("approval_id")
}

func (s *story) note(text string) {
	s.Admin.Create(s.openApproval()+"/messages", pt.J{"text": text, "internal": true})
}

func (s *story) plant() {
	dev, stranger := s.clients[owner], s.clients[other]
	s.Call("maps", s.ids["key"], "GET /v1/private-path").Is(200)
	// The change breaks a caller, so that there is a mail and an event.
	s.publish("true", "size: {type: integer}", "size: {type: string}")
	s.also("3", "revisions")
	pt.Equal(s.T, "compared", s.Admin.Get("/api_products/maps/revisions").Pluck("compared")[:2], []string{"true", "true"})
	s.SignIn(pt.AdminEmail).Upload("/provider/products/maps/openapi", "file", []byte("openapi: 3.0.0\npaths: {/private-staged: {get: {}}}")).Says("Review")

	s.Product("unreleased", pt.J{"status": "draft", "desc": "private-draft-text"})
	s.Admin.Create("/api_products/unreleased/guides", pt.J{"title": "Start", "body": "private-draft-guide"})
	s.changeProduct(pt.J{"successor_id": "private-draft", "deprecated_at": "2030-01-01"})
	strangers := stranger.Create("/teams", pt.J{"name": "private-other-team"}).ID()
	s.Product("partners", pt.J{"visibility": "teams", "granted_team_ids": []string{strangers}, "desc": "private-granted-text"})
	// What differs in a successor is told from its public document.
	s.Product("older", pt.J{"successor_id": "maps"})
	s.Admin.Do("PUT", "/api_products/older/openapi", "openapi: 3.1.0\npaths: {/shapes: {post: {requestBody: {content: {application/json: {schema: {properties: {}}}}}}}}").Is(200)
	s.also("older", "api_products", "products")
	s.also("unreleased", "api_products", "products")
	s.also("partners", "api_products", "products")
	s.also(strangers, "teams")
	application := stranger.Create("/applications", pt.J{"name": "private-other-application", "team_id": strangers}).ID()
	s.also(application, "applications")
	s.also(pt.IDOf(stranger.Subscribe(application, "partners", pt.J{"use_case": "private-other-request"})), "subscriptions")

	credentials := "/applications/" + s.ids["applications"] + "/credentials"
	s.also(s.Admin.Create(credentials, pt.J{"key-auth": pt.J{"key": "0123456789-private-key-secret"}}).ID(), "credentials")
	s.also(dev.Create(credentials, pt.J{"type": "basic-auth", "desc": "private-credential", "basic-auth": pt.J{"password": "private-password"}}).ID(), "credentials")
	s.Admin.Patch("/gateways/"+s.ids["gateways"], pt.J{"token": "private-gateway-secret"})
	s.Admin.Patch("/dcr_providers/"+s.ids["dcr_providers"], pt.J{"headers": pt.J{"Authorization": "private-server-secret"}})
	dev.Patch("/applications/"+s.ids["applications"], pt.J{"desc": "private-description"})
	s.also(dev.Patch(s.subscription(), pt.J{"answers": pt.J{"why": "private-answer"}}).S("approval_id"), "approvals")
	dev.Create(s.subscription()+"/messages", pt.J{"text": "private-message"})
}

// changeSteps has the approver decide, and then gives the step to the outsider.
func (s *story) changeSteps() {
	s.clients[approver].Post(s.openApproval()+"/accept", pt.J{"metadata": "private-metadata"})
	team := s.clients[outsider].Create("/teams", pt.J{"name": "Legal"}).ID()
	s.changeProduct(pt.J{"approval_steps": []pt.J{{"name": "Legal", "team_id": team}}})
	dev := s.clients[owner]
	s.also(dev.Patch(s.subscription(), pt.J{"answers": pt.J{"why": "private-later-answer"}}).S("approval_id"), "approvals")
	dev.Create(s.subscription()+"/messages", pt.J{"text": "private-later-message"})
	s.note("private-later-note")
	second := dev.Create("/applications", pt.J{"name": "private-later-application", "team_id": s.ids["teams"]}).ID()
	s.Admin.Create("/api_products/maps/subscribers", pt.J{"application_id": second})
}

// changeTeams has the outsider edit the request as a member for a moment, and the other developer take the owner's place.
func (s *story) changeTeams() {
	members := "/teams/" + s.ids["teams"] + "/members"
	s.clients[owner].Create(members, pt.J{"email": s.clients[outsider].Email})
	s.also(s.clients[outsider].Patch(s.subscription(), pt.J{"usage_frequency": "Daily"}).S("approval_id"), "approvals")
	s.clients[owner].Create(members, pt.J{"email": s.clients[other].Email, "role": "owner"})
	s.clients[other].Delete(members + "/outsider")
	s.clients[other].Delete(members + "/owner")
	// Mail that was queued for them as members is no leak.
	s.Settle()
	s.box.Take()
	s.also(s.clients[other].Patch(s.subscription(), pt.J{"use_case": "private-last-request"}).S("approval_id"), "approvals")
	s.note("private-last-note")
}

// changeRoles leaves everybody in their teams.
func (s *story) changeRoles() {
	for _, role := range []int{outsider, approver, provider} {
		s.Admin.Patch("/developers/"+s.clients[role].ID, pt.J{"role": "developer"})
	}
	s.clients[other].Create(s.subscription()+"/messages", pt.J{"text": "private-last-message"})
	s.Admin.Post(s.openApproval()+"/reject", nil)
}
