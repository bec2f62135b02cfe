package store

import (
	"encoding/json"
	"maps"
	"slices"

	"gorm.io/gorm"

	"portico/models"
)

// WithLabels narrows a query to the rows that have all of the labels.
func WithLabels(query *gorm.DB, labels models.Labels) *gorm.DB {
	condition := "EXISTS (SELECT 1 FROM json_each(labels) WHERE key = ? AND value = ?)"
	if query.Name() == "postgres" {
		condition = "CAST(labels AS jsonb) ->> CAST(? AS text) = ?"
	}
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		query = query.Where(condition, key, labels[key])
	}
	return query
}

// LabelsIn collects the labels of a query that names its table.
func LabelsIn(query *gorm.DB) (models.LabelValues, error) {
	var sets []string
	if err := query.Where("labels IS NOT NULL").Distinct().Pluck("labels", &sets).Error; err != nil {
		return nil, err
	}
	all := models.LabelValues{}
	for _, set := range sets {
		var labels models.Labels
		if err := json.Unmarshal([]byte(set), &labels); err != nil {
			return nil, err
		}
		for key, value := range labels {
			all[key] = append(all[key], value)
		}
	}
	for key, values := range all {
		slices.Sort(values)
		all[key] = slices.Compact(values)
	}
	return all, nil
}
