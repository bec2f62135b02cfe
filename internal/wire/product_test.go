package wire_test

import (
	"reflect"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/wire"
	"portico/models"
)

// fill gives every field a value that is not empty, down to a depth that ends the records' cycles.
func fill(value reflect.Value, depth int) {
	if depth == 0 || !value.CanSet() {
		return
	}
	switch value.Kind() {
	case reflect.String:
		value.SetString("filled")
	case reflect.Bool:
		value.SetBool(true)
	case reflect.Int, reflect.Int64:
		value.SetInt(1)
	case reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		fill(value.Elem(), depth-1)
	case reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 1, 1))
		fill(value.Index(0), depth-1)
	case reflect.Struct:
		for i := range value.NumField() {
			fill(value.Field(i), depth-1)
		}
	}
}

func TestReadersGetWhatTheDescriptionPromisesThemAndNoMore(t *testing.T) {
	var product models.Product
	fill(reflect.ValueOf(&product).Elem(), 4)
	forReaders := reflect.ValueOf(wire.ProductForReaders(product, product.SuccessorID))
	forApprovers := reflect.ValueOf(wire.ProductForApprovers(product))
	for name, field := range models.TaggedFields(forReaders.Type(), "json") {
		shown := forReaders.FieldByIndex(field.Index)
		differs := !reflect.DeepEqual(shown.Interface(), forApprovers.FieldByIndex(field.Index).Interface())
		private := strings.Contains(field.Tag.Get("doc"), "Shown to approvers only")
		expect.Equal(t, name+" is for approvers only", differs, private)
		if empty := shown.IsZero() || (shown.Kind() == reflect.Slice && shown.Len() == 0); private && !empty {
			t.Errorf("readers get %s: %v", name, shown)
		}
	}
}
