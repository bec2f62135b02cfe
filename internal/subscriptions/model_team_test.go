package subscriptions_test

import (
	"fmt"

	"pgregory.net/rapid"

	pt "portico/internal/portaltest"
)

// people are the developer, whose personal team has the applications, and a teammate who comes and goes.
// The admin's token acts for both, so that signing them out leaves the test its way in.
type people struct {
	dev, mate                *pt.Client
	team, otherTeam          string
	mateInTeam, teamDisabled bool
}

func (w *world) addPeople() {
	person := func(name string) *pt.Client {
		id := fmt.Sprint(name, *w.serial)
		client := w.Admin.With("X-Portal-Developer-ID", id)
		client.ID = id
		client.Email = id + "@example.com"
		w.Admin.Create("/developers", pt.J{"developer_id": id, "email": client.Email})
		return client
	}
	w.dev = person("dev")
	w.mate = person("mate")
	w.team = w.dev.Get("/teams").List()[0].ID()
	w.otherTeam = w.dev.Create("/teams", pt.J{"name": "Without grants"}).ID()
	w.toggleMate()
}

func (w *world) toggleMate() {
	if w.mateInTeam = !w.mateInTeam; w.mateInTeam {
		w.dev.Create("/teams/"+w.team+"/members", pt.J{"email": w.mate.Email})
		return
	}
	w.dev.Delete("/teams/" + w.team + "/members/" + w.mate.ID)
	w.endTrialKeysOf(w.mate)
}

func (w *world) endTrialKeysOf(holder *pt.Client) {
	for _, c := range w.credentials {
		c.ended = c.ended || c.holder == holder
	}
}

func (w *world) changeTeam(t *rapid.T) {
	switch rapid.SampledFrom([]string{"teammate", "sign out", "disable", "move an application"}).Draw(t, "change") {
	case "teammate":
		w.toggleMate()
	case "sign out":
		w.Admin.Post("/developers/"+w.mate.ID+"/sign_out", nil)
		w.endTrialKeysOf(w.mate)
	case "disable":
		w.Admin.Patch("/developers/"+w.dev.ID, pt.J{"disabled": true})
		w.endTrialKeysOf(w.dev)
		w.teamDisabled = !w.mateInTeam
		w.checkAccess(t)
		w.Admin.Patch("/developers/"+w.dev.ID, pt.J{"disabled": false})
		w.teamDisabled = false
	default:
		w.moveApplication(t)
	}
}

// moveApplication goes there and back. The model keeps holds for one team, so it moves nothing once there has been one.
func (w *world) moveApplication(t *rapid.T) {
	if w.everHeld {
		return
	}
	app := rapid.IntRange(0, 1).Draw(t, "app")
	path := "/applications/" + w.apps[app].id
	free := true
	for p, sub := range w.live {
		free = free && (p.app != app || sub.status == "retired")
	}
	if expect(t, w.dev.Do("PATCH", path, pt.J{"team_id": w.otherTeam}), free, 409) {
		w.checkAccess(t)
		w.dev.Patch(path, pt.J{"team_id": w.team})
	}
}
