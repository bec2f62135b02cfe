package document

import (
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"portico/models"
)

// Decode fills a struct by its JSON field names. An unknown key or a value of
// the wrong type is an error with its line. A text field takes any scalar as written.
func Decode[T any](n *Node) (value T, err error) {
	err = decode(n, reflect.ValueOf(&value).Elem(), "the file")
	return value, err
}

func decode(n *Node, into reflect.Value, name string) error {
	if _, optional := models.OptValue(into.Type()); optional {
		into.FieldByName("Set").SetBool(true)
		into = into.FieldByName("Value")
	}
	if n.Kind == Null {
		return nil
	}
	wrong := func(want string) error { return fault(n.Line, "%s must be %s.", name, want) }
	switch into.Kind() {
	case reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return decode(n, into.Elem(), name)
	case reflect.String:
		if n.Kind == List || n.Kind == Map {
			return wrong("text")
		}
		if !models.Storable(n.Text) {
			return wrong("text without NUL characters")
		}
		into.SetString(n.Text)
		// A named type is one of a few words, around which spaces mean nothing.
		if into.Type() != reflect.TypeFor[string]() {
			into.SetString(strings.TrimSpace(n.Text))
		}
	case reflect.Bool:
		if !n.True() && !slices.Contains([]string{"false", "no", "off"}, strings.ToLower(n.Text)) {
			return wrong("true or false")
		}
		into.SetBool(n.True())
	case reflect.Int, reflect.Int64:
		number, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimSpace(n.Text), ".0"), 10, 64)
		if err != nil {
			return wrong("a whole number in plain digits, not " + strconv.Quote(models.Excerpt(n.Text, 40)))
		}
		into.SetInt(number)
	case reflect.Slice:
		if n.Kind != List {
			return wrong("a list")
		}
		into.Set(reflect.MakeSlice(into.Type(), n.Len(), n.Len()))
		for i, item := range n.Items() {
			if err := decode(item, into.Index(i), "each entry of "+name); err != nil {
				return err
			}
		}
	default:
		if n.Kind != Map {
			return wrong("a map of keys and values")
		}
		return decodePairs(n, into)
	}
	return nil
}

func decodePairs(n *Node, into reflect.Value) error {
	if into.Kind() == reflect.Map {
		into.Set(reflect.MakeMap(into.Type()))
		for key, item := range n.Pairs() {
			value := reflect.New(into.Type().Elem()).Elem()
			if err := decode(item, value, key); err != nil {
				return err
			}
			into.SetMapIndex(reflect.ValueOf(key).Convert(into.Type().Key()), value)
		}
		return nil
	}
	fields := map[string]reflect.StructField{}
	for name, field := range models.TaggedFields(into.Type(), "json") {
		fields[name] = field
	}
	for key, item := range n.Pairs() {
		field, known := fields[key]
		if !known {
			return fault(n.LineOf(key), "Unknown key %q. Known here: %s.", models.Excerpt(key, 80), strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		}
		if err := decode(item, into.FieldByIndex(field.Index), key); err != nil {
			return err
		}
	}
	return nil
}
