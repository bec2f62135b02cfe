package subscriptions_test

import (
	"testing"
	"time"

	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }

const day = 24 * time.Hour

var plans = pt.J{"plans": []pt.J{{"id": "bronze", "quota": 3, "quota_period": "day"}, {"id": "silver", "quota": 5, "quota_period": "month"}, {"id": "gold"}}}

func approval(sub pt.J, verb string) string { return "/approvals/" + sub.S("approval_id") + "/" + verb }
