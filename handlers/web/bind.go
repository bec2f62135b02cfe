package web

import (
	"net/url"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"portico/models"
)

// Bind fills the fields of a struct that have the tag. Empty values leave a field at zero.
func Bind[T any](values url.Values, tag string) (result T, err error) {
	into := reflect.ValueOf(&result).Elem()
	for name, field := range models.TaggedFields(into.Type(), tag) {
		target := into.FieldByIndex(field.Index)
		if target.Type() == reflect.TypeFor[models.Labels]() {
			labels, err := bindLabels(values)
			if err != nil {
				return result, err
			}
			target.Set(reflect.ValueOf(labels))
			continue
		}
		for _, value := range values[name] {
			if target.Kind() == reflect.Slice {
				target.Set(reflect.Append(target, reflect.ValueOf(value).Convert(target.Type().Elem())))
			} else if err := bindValue(name, value, field, target); err != nil {
				return result, err
			}
		}
	}
	return result, nil
}

func bindValue(name, value string, field reflect.StructField, target reflect.Value) error {
	trimmed := strings.TrimSpace(value)
	switch {
	case target.Kind() == reflect.String:
		// Browsers send a text area's line ends as CRLF.
		target.SetString(strings.ReplaceAll(value, "\r\n", "\n"))
	case trimmed == "":
	case target.Kind() == reflect.Bool:
		on, err := strconv.ParseBool(trimmed)
		target.SetBool(on)
		if err != nil {
			return models.Invalid(name, "%s must be true or false.", name)
		}
	case target.Type() == reflect.TypeFor[*int64](), target.Type() == reflect.TypeFor[*bool]():
		target.Set(reflect.New(target.Type().Elem()))
		return bindValue(name, value, field, target.Elem())
	case target.CanInt():
		number, err := strconv.ParseInt(trimmed, 10, 64)
		target.SetInt(number)
		if err != nil {
			return models.Invalid(name, "%s must be a whole number.", name)
		}
		if number < 1 && field.Tag.Get("positive") != "" {
			return models.Invalid(name, "%s must be 1 or more.", name)
		}
	default:
		at, err := time.Parse("2006-01-02T15:04", trimmed)
		if err != nil {
			return models.Invalid(name, "%s must be a date and a time, such as 2030-01-31T12:00.", name)
		}
		target.Set(reflect.ValueOf(&at))
	}
	return nil
}

var labelKey = regexp.MustCompile(`(?s)^labels\[(.+)\]$`)

// bindLabels reads labels[key]=value. API7's SDK sends such a query as the value of "labels".
func bindLabels(values url.Values) (models.Labels, error) {
	labels := models.Labels{}
	take := func(from url.Values) (taken int) {
		for name, given := range from {
			if key := labelKey.FindStringSubmatch(name); key != nil {
				labels[key[1]] = given[0]
				taken++
			}
		}
		return taken
	}
	take(values)
	for _, nested := range values["labels"] {
		// Its equals sign is encoded too if the whole of it went through encodeURIComponent.
		if !strings.Contains(nested, "=") {
			nested = strings.NewReplacer("%3D", "=", "%26", "&").Replace(nested)
		}
		if inner, err := url.ParseQuery(nested); err != nil || take(inner) != len(inner) {
			return nil, models.Invalid("labels", "labels must be written labels[key]=value.")
		}
	}
	return labels.Clean()
}
