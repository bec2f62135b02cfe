package audit

import (
	"context"
	"encoding/json"

	"portico/internal/platform/store"
	"portico/models"
)

// Names holds what a page needs to put names in the place of the ids in some entries.
type Names struct {
	// Records are by id, and Products have their plans.
	Records  map[string]string
	Products map[string]models.Product
}

// tableOf has the fields whose values are ids.
var tableOf = map[string]string{
	"team_id": "teams", "granted_team_ids": "teams", "gateway_id": "gateways", "approval_contact_point_id": "contact_points",
	"provider_application_id": "applications", "portal_id": "portals", "successor_id": "products",
}

// IDsIn returns the ids in a field's value, and whether the field has any by its nature.
func IDsIn(field, value string) (ids []string, refers bool) {
	if json.Unmarshal([]byte(value), &ids) != nil && value != "" {
		ids = []string{value}
	}
	return ids, tableOf[field] != ""
}

// Names is for entries that List has returned.
func (s *Service) Names(ctx context.Context, entries []models.AuditEntry) (Names, error) {
	db := s.store.Read(ctx)
	wanted := map[string][]string{}
	var productIDs []string
	for _, entry := range entries {
		productIDs = append(productIDs, models.Deref(entry.ProductID))
		for _, change := range entry.Changes {
			for _, value := range []string{change.From, change.To} {
				if ids, refers := IDsIn(change.Field, value); refers {
					wanted[tableOf[change.Field]] = append(wanted[tableOf[change.Field]], ids...)
				}
			}
		}
	}
	names := Names{Records: map[string]string{}}
	for table, ids := range wanted {
		var rows []struct{ ID, Name string }
		columns := "id, name"
		if table == "products" {
			columns = "id, name || ' ' || version AS name"
		}
		if err := db.Table(table).Select(columns).Where("id IN ?", models.Unique(ids)).Scan(&rows).Error; err != nil {
			return names, err
		}
		for _, row := range rows {
			names.Records[row.ID] = row.Name
		}
	}
	products, err := store.All[models.Product](db.Select("id", "plans").Where("id IN ?", models.Unique(productIDs)))
	names.Products = models.Index(products, func(p models.Product) string { return p.ID })
	return names, err
}
