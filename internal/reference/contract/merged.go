package contract

import (
	"cmp"
	"maps"
	"slices"

	"portico/models"
)

// Merged is one object with the fields of all, of which those are required that all require.
func Merged(objects []*Shape) *Shape {
	merged := *objects[0]
	if len(objects) == 1 {
		return &merged
	}
	merged.Fields = nil
	merged.Model = ""
	merged.Tag = ""
	namesakes := map[string][]Field{}
	for _, object := range objects {
		for _, field := range object.Fields {
			namesakes[field.Name] = append(namesakes[field.Name], field)
		}
		merged.Others = cmp.Or(merged.Others, object.Others)
	}
	for _, name := range slices.Sorted(maps.Keys(namesakes)) {
		all := namesakes[name]
		field := all[0]
		field.Required = len(all) == len(objects) && !slices.ContainsFunc(all, func(f Field) bool { return !f.Required })
		if declared := slices.DeleteFunc(all, func(f Field) bool { return !f.Declared }); len(declared) > 0 {
			field.Declared = true
			field.Schema = Either(models.Map(declared, func(f Field) *Schema { return f.Schema })...)
		}
		merged.Fields = append(merged.Fields, field)
	}
	return &merged
}
