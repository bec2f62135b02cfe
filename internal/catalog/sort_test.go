package catalog_test

import (
	"testing"

	"portico/internal/catalog"
	"portico/models"
)

func TestNamesAndVersionsSortAsPeopleExpect(t *testing.T) {
	ascending := func(key func(string) string, texts ...string) {
		for i := 1; i < len(texts); i++ {
			if key(texts[i-1]) >= key(texts[i]) {
				t.Errorf("%q does not come before %q", texts[i-1], texts[i])
			}
		}
	}
	ascending(catalog.SortKey, "API", "API 0", "api 2", "API 10", "Écoles", "Energy", "Łódź", "Maps", "zebra")
	versionKey := func(version string) string {
		product := models.Product{Version: version}
		catalog.SetSortKeys(&product)
		return product.VersionKey
	}
	ascending(versionKey, "0.9", "v1", "1.0", "1.2", "1.10", "2.0-beta", "2.0-rc1", "2.0", "2.0.1", "v9", "V10", "2024-09-01", "2024-10-01")
}
