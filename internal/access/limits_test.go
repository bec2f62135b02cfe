package access_test

import (
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestCallersLearnTheirLimits(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	call := func(product string, plan pt.J) func(status int, limits string) {
		plan["id"] = "p"
		dev := e.Subscriber(product, e.Product(product, pt.J{"plans": []pt.J{plan}}))
		return func(status int, limits string) {
			t.Helper()
			pt.Equal(t, product, e.Gate(product, dev.APIKey).Is(status).Limits(), limits)
		}
	}
	call("free", pt.J{})(200, "")
	pt.Equal(t, "a stranger's", e.Gate("free", "wrong").Is(401).Limits(), "")

	both := call("both", pt.J{"rate_limit_per_second": 2, "quota": 3, "quota_period": "day"})
	both(200, "3 2 52200")
	both(200, "3 1 52200")
	both(429, "2 0 1")
	e.Advance(10 * time.Second)
	both(200, "3 0 52190")
	both(429, "3 0 52190")

	rate := call("rate", pt.J{"rate_limit_per_second": 3})
	rate(200, "3 2 1")
	rate(200, "3 1 1")
	rate(200, "3 0 1")
	rate(429, "3 0 1")
}
