package gateway_test

import (
	"fmt"
	"sync/atomic"
	"testing"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// One gateway per step holds a push at that step, so that a single SIGKILL hits the worker at every step.
func TestAWorkerKilledAtAnyStepIsFollowedByAnother(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		p := pt.NewProcess(t, db.Migrated(t), pt.RealTimeouts).Start()
		type stalled struct {
			*rig
			pt.Subscriber
			product, state string
		}
		reaches := func(sub, state string) {
			need.Within(t, need.RecoveryTime, sub+" is "+state, func() bool { return p.Admin.Get(sub).S("state") == state })
		}
		prepare := func(kind, name, action string) stalled {
			f := fakes[kind](t)
			r := &rig{Env: &pt.Env{Site: p.Site}, kind: kind, fake: f, adminURL: f.URL, proxy: f.URL + "/proxy", auth: gatewayToken}
			r.id = p.Admin.Create("/gateways", pt.J{"name": name, "type": kind, "url": f.URL, "token": gatewayToken}).ID()
			dev := p.Admin.With("X-Portal-Developer-ID", "dev")
			s := stalled{rig: r, product: r.product(name), state: "suspended"}
			s.App = dev.Application(name)
			s.Sub = dev.Subscribe(s.App, name)
			reaches(s.Sub, "active")
			s.APIKey, _ = dev.Key(s.App)
			need.Eventually(t, "the key works", func() bool { return pt.Fetch(t, "GET", r.proxy+"/"+name, nil, "apikey", s.APIKey).Status == 200 })
			if reaches(s.Sub, "active"); action == "/resume" {
				p.Admin.Post(s.Sub+"/suspend", nil)
				reaches(s.Sub, "suspended")
				s.state = "active"
			}
			f.inject(nil)
			return s
		}

		p.Developer("dev")
		var all []stalled
		var fire []func()
		var held atomic.Int64
		for _, kind := range allKinds {
			for _, action := range []string{"/suspend", "/resume"} {
				trial := prepare(kind, kind+action[1:], action)
				p.Admin.Post(trial.Sub+action, nil)
				reaches(trial.Sub, trial.state)
				for step := range trial.fake.inject(nil) {
					s := prepare(kind, fmt.Sprint(kind, action[1:], step), action)
					s.fake.inject(func(call int) fault {
						if call != step+1 {
							return noFault
						}
						held.Add(1)
						return hang
					})
					all, fire = append(all, s), append(fire, func() { p.Admin.Post(s.Sub+action, nil) })
				}
			}
		}
		for _, action := range fire {
			action()
		}
		need.Eventually(t, "every gateway holds its push", func() bool { return held.Load() == int64(len(all)) })
		p.Kill()
		p.SkipAMinute()
		p.Start()
		for _, s := range all {
			reaches(s.Sub, s.state)
			status := pt.Fetch(t, "GET", s.proxy+"/"+s.product, nil, "apikey", s.APIKey).Status
			pt.Equal(t, "a call to "+s.product+" passes", status == 200, s.state == "active")
		}
	})
}
