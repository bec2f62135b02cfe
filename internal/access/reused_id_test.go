package access_test

import (
	"testing"

	pt "portico/internal/portaltest"
)

func TestAProductMadeAgainUnderItsIDInheritsNoCounts(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		plan := pt.J{"plans": []pt.J{{"id": "p", "quota": 3}}}
		dev, replica := e.Subscriber("dev", e.Product("maps", plan)), e.Replica()
		for _, site := range []*pt.Env{e, replica, replica} {
			site.Gate("maps", dev.APIKey).Is(200)
		}
		dev.Delete(dev.Sub)
		e.Admin.Delete("/api_products/maps")
		eventually(replica, dev.APIKey, 403)
		dev.Subscribe(dev.App, e.Product("maps", plan))
		e.Settle()
		replica.Settle()
		pt.Equal(t, "counts that came late", e.Count("quota_counts")+e.Count("hourly_usage")+e.Count("product_usage"), 0)

		eventually(replica, dev.APIKey, 200)
		for _, status := range []int{200, 200, 429} {
			replica.Gate("maps", dev.APIKey).Is(status)
		}
	})
}
