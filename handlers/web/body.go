package web

import (
	"errors"
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"portico/models"
)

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
