package web

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"portico/internal/platform/deadline"
	"portico/internal/platform/store"
	"portico/models"
)

var statuses = map[models.ErrorKind]int{
	models.KindInvalid:      http.StatusBadRequest,
	models.KindUnauthorized: http.StatusUnauthorized,
	models.KindForbidden:    http.StatusForbidden,
	models.KindNotFound:     http.StatusNotFound,
	models.KindConflict:     http.StatusConflict,
	models.KindTooLarge:     http.StatusRequestEntityTooLarge,
	models.KindThrottled:    http.StatusTooManyRequests,
	models.KindUnavailable:  http.StatusServiceUnavailable,
}

// statusClientLeft is nginx's code for a request whose client hung up. Only the log sees it.
const statusClientLeft = 499

// Explain is the one mapping from errors to HTTP. The message is safe to show, and Retry-After is set where it applies.
func Explain(c echo.Context, err error) (int, *models.Error) {
	if known, ok := errors.AsType[*models.Error](err); ok {
		if known.RetryAfter > 0 {
			c.Response().Header().Set("Retry-After", Seconds(known.RetryAfter))
		}
		return statuses[known.Kind], known
	}
	status, message := http.StatusInternalServerError, "Something went wrong in Portico. Its log has the cause, under this request's id."
	routing, _ := errors.AsType[*echo.HTTPError](err)
	switch {
	case routing != nil && routing.Code == http.StatusMethodNotAllowed:
		status, message = routing.Code, "This address does not take the method "+models.Excerpt(c.Request().Method, 20)+"."
	case routing != nil:
		status, message = routing.Code, "There is nothing at this address."
	case deadline.Passed(c.Request().Context()):
		status, message = http.StatusServiceUnavailable, store.ErrSlow.Message
	case errors.Is(c.Request().Context().Err(), context.Canceled):
		status = statusClientLeft
	case store.Outage(err) != nil:
		status, message = http.StatusServiceUnavailable, store.Outage(err).Message
	}
	return status, &models.Error{Message: message}
}

// Seconds rounds a wait up, for Retry-After.
func Seconds(wait time.Duration) string {
	return strconv.FormatInt(int64((wait+time.Second-1)/time.Second), 10)
}

// RequestID is the id under which the request is logged.
func RequestID(c echo.Context) string { return c.Response().Header().Get(echo.HeaderXRequestID) }

// Failure is an error in JSON. Its message is there twice, under the names that different clients read.
type Failure struct {
	Status   int    `json:"status"`
	Message  string `json:"message"`
	ErrorMsg string `json:"error_msg"`
}

func NewFailure(status int, message string) Failure { return Failure{status, message, message} }

// JSON cannot fail for a number and two texts.
func (f Failure) JSON() []byte {
	encoded, _ := json.Marshal(f)
	return append(encoded, '\n')
}
