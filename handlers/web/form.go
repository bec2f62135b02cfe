package web

import (
	"errors"
	"io"
	"net/url"
	"strings"

	"portico/models"
)

// Query binds the page's query.
func Query[T any](c *Context) (T, error) { return Bind[T](c.QueryParams(), "query") }

// Form binds the posted form.
func Form[T any](c *Context) (T, error) { return Bind[T](c.Request().PostForm, "form") }

// Posted is one value of the posted form.
func (c *Context) Posted(name string) string {
	return strings.ReplaceAll(c.Request().PostForm.Get(name), "\r\n", "\n")
}

// Sent is Posted for an input that leaves alone what the form does not have.
func (c *Context) Sent(name string) models.Opt[string] { return SentAs[string](c, name) }

// SentAs is Sent for a named type.
func SentAs[T ~string](c *Context, name string) models.Opt[T] {
	return models.Opt[T]{Value: T(c.Posted(name)), Set: c.Request().PostForm.Has(name)}
}

// Ticked is a checkbox that the form has. Browsers send nothing for one that is not ticked.
func (c *Context) Ticked(name string) models.Opt[bool] { return models.Some(c.Posted(name) == "true") }

// Param is a path parameter, decoded.
func (c *Context) Param(name string) string { return Param(c.Context, name) }

// Here is the request's path.
func (c *Context) Here() string { return c.Request().URL.EscapedPath() }

// Under is the page of the request's record in a list: the list's path and the id.
func (c *Context) Under(list string) string { return list + "/" + url.PathEscape(c.Param("id")) }

// Uploaded reads an uploaded file of a document's size.
func (c *Context) Uploaded(field string) ([]byte, error) {
	return c.UploadedUpTo(field, models.MaxDocumentBytes)
}

// UploadedUpTo is Uploaded with another limit.
func (c *Context) UploadedUpTo(field string, limit int64) ([]byte, error) {
	_, content, err := c.UploadedFile(field, limit)
	return content, err
}

// UploadedFile is UploadedUpTo with the file's name. The form's other fields are then there for Posted.
func (c *Context) UploadedFile(field string, limit int64) (name string, content []byte, err error) {
	const framing = 64 << 10
	LimitBody(c, limit+framing)
	parts, err := c.Request().MultipartReader()
	if err != nil {
		return "", nil, BodyError(err)
	}
	posted := url.Values{}
	c.Request().PostForm = posted
	for {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", nil, BodyError(err)
		}
		value, err := io.ReadAll(part)
		switch {
		case err != nil:
			return "", nil, BodyError(err)
		case part.FormName() == field && len(content) == 0:
			name, content = part.FileName(), value
		case part.FileName() == "":
			posted.Add(part.FormName(), string(value))
		}
	}
	if len(content) == 0 {
		return "", nil, models.Invalid(field, "Choose a file that is not empty.")
	}
	return name, content, CheckText(posted)
}

// Lines splits a text area or a list at any of the separators.
func Lines(text, separators string) (lines []string) {
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		line = strings.TrimSpace(line)
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}
