//go:build bench

package bench

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
)

// sized is a running installation with a developer and an admin signed in.
type sized struct {
	installation
	developer, admin string
	decided          int
}

func (s *sized) get(path, cookie string) {
	pt.Fetch(s.T, "GET", s.URL+path, nil, "Cookie", cookie).Is(200)
}

func (s *sized) approve() {
	s.decided++
	pt.Fetch(s.T, "POST", s.URL+"/api/approvals/"+id(approvalKind, s.decided*waitingEvery-1)+"/accept", nil, "Authorization", "Bearer "+pt.AdminToken).Is(200)
}

func BenchmarkScale(b *testing.B) {
	onBoth(b, func(b *testing.B, empty func() store.Config) {
		var sizes []*sized
		for _, scale := range []int{1, 10} {
			s := &sized{installation: seed(b, empty(), scale, false, demoDocument(b))}
			s.addKeys(applications * scale)
			ready := timed(func() { s.Start() })
			time.Sleep(5 * time.Second)
			report(b, map[int]string{1: "start at the usual size", 10: "start at ten times"}[scale], "ready in %.0f ms, %d MB resident when idle", ms(ready), residentMB(s.Process, "VmRSS"))
			s.developer, s.admin = s.SignIn("dev1@example.com").Cookies(), s.SignIn(pt.AdminEmail).Cookies()
			sizes = append(sizes, s)
		}
		for _, action := range []struct {
			name string
			do   func(*sized)
		}{
			{"catalogue", func(s *sized) { s.get("/", s.developer) }},
			{"product", func(s *sized) { s.get("/products/"+productOf(20, 1), s.developer) }},
			{"application", func(s *sized) { s.get("/applications/"+id(applicationKind, 2), s.developer) }},
			{"inbox", func(s *sized) { s.get("/provider/approvals", s.admin) }},
			{"one approval", (*sized).approve},
			{"provider's overview", func(s *sized) { s.get("/provider", s.admin) }},
			{"provider's subscriptions", func(s *sized) { s.get("/provider/subscriptions", s.admin) }},
			{"provider's products", func(s *sized) { s.get("/provider/products", s.admin) }},
			{"audit log", func(s *sized) { s.get("/provider/audit", s.admin) }},
			{"catalogue search", func(s *sized) { s.get("/?search=label", s.developer) }},
		} {
			var times [2][]time.Duration
			for began := time.Now(); len(times[0]) < 200 && time.Since(began) < 10*time.Second; {
				for i, s := range sizes {
					times[i] = append(times[i], timed(func() { action.do(s) }))
				}
			}
			usual, large := ms(median(times[0])), ms(median(times[1]))
			report(b, action.name, "%.1f ms; %.1f ms at ten times the size = %.2f times", usual, large, large/usual)
		}

		file, target := filepath.Join(b.TempDir(), "backup"), pt.NewProcess(b, empty(), pt.RealTimeouts)
		writing := timed(func() { sizes[0].Run("", "backup", file) })
		info, err := os.Stat(file)
		pt.Must(b, err)
		report(b, "backup at the usual size", "%d MB, written in %.0f s, restored in %.0f s", info.Size()>>20, writing.Seconds(), timed(func() { target.Run("", "restore", file) }).Seconds())
	})
}
