package web

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"portico/internal/accounts"
	"portico/models"
)

// Param is a path parameter, decoded. Echo leaves it encoded when the path has an escaped slash.
func Param(c echo.Context, name string) string {
	value := c.Param(name)
	if decoded, err := url.PathUnescape(value); err == nil && c.Request().URL.RawPath != "" {
		return decoded
	}
	return value
}

// Exact reports that the path has just the route's segments. Echo lets a last parameter
// swallow further ones, which would turn a mistyped path into another route's call.
func Exact(c echo.Context) bool {
	return strings.Count(echo.GetPath(c.Request()), "/") == strings.Count(c.Path(), "/")
}

// CheckText refuses values that one of the databases could not hold.
func CheckText(values url.Values) error {
	for name, list := range values {
		if !models.Storable(name + strings.Join(list, " ")) {
			name = models.Excerpt(name, 40)
			return models.Invalid(name, "%s holds a NUL character or invalid UTF-8.", name)
		}
	}
	return nil
}

// LimitBody makes reading past the limit fail. Pass such a failure through BodyError.
func LimitBody(c echo.Context, limit int64) {
	c.Request().Body = http.MaxBytesReader(c.Response().Writer, c.Request().Body, limit)
}

// BodyError explains a body that could not be read.
func BodyError(err error) error {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return models.TooLarge("The request's body is larger than the limit of %d MiB.", tooLarge.Limit>>20)
	} else if err != nil {
		return models.Invalid("", "The request's body could not be read: %s.", models.Excerpt(err.Error(), 200))
	}
	return nil
}

// ReadBody reads a whole body, up to the limit.
func ReadBody(c echo.Context, limit int64) ([]byte, error) {
	if c.Request().ContentLength > limit {
		return nil, BodyError(&http.MaxBytesError{Limit: limit})
	}
	LimitBody(c, limit)
	body, err := io.ReadAll(c.Request().Body)
	return body, BodyError(err)
}

// Bind fills the fields of a struct that have the tag. Empty values leave a field at zero.
func Bind[T any](values url.Values, tag string) (result T, err error) {
	into := reflect.ValueOf(&result).Elem()
	for name, field := range models.TaggedFields(into.Type(), tag) {
		target := into.FieldByIndex(field.Index)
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
		if target.SetBool(on); err != nil {
			return models.Invalid(name, "%s must be true or false.", name)
		}
	case target.Type() == reflect.TypeFor[*int64]():
		target.Set(reflect.ValueOf(new(int64)))
		return bindValue(name, value, field, target.Elem())
	case target.CanInt():
		number, err := strconv.ParseInt(trimmed, 10, 64)
		if target.SetInt(number); err != nil {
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

// Bearer is the request's bearer token, or empty.
func Bearer(request *http.Request) string {
	if scheme, token, _ := strings.Cut(request.Header.Get(echo.HeaderAuthorization), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// ClientOf is who is asking, for the throttles and the list of sign-ins.
func ClientOf(c echo.Context) accounts.Client {
	return accounts.Client{Address: c.RealIP(), UserAgent: c.Request().UserAgent()}
}
