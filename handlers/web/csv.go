package web

import (
	"encoding/csv"
	"slices"
	"strings"
	"unicode"

	"github.com/labstack/echo/v4"

	"portico/models"
)

// CSV answers with a download. Rows are buffered, so a fill that is refused at once still gets its error page.
func (c *Context) CSV(name string, columns []string, fill func(row func(cells ...string) error) error) error {
	header := c.Response().Header()
	header.Set(echo.HeaderContentType, "text/csv; charset=utf-8")
	header.Set(echo.HeaderContentDisposition, `attachment; filename="`+name+`"`)
	out := csv.NewWriter(c.Response())
	out.UseCRLF = true
	// The byte-order mark is how Excel knows that the file is UTF-8.
	if err := out.Write(slices.Concat([]string{"\uFEFF" + columns[0]}, columns[1:])); err != nil {
		return err
	}
	if err := fill(func(cells ...string) error { return out.Write(models.Map(cells, plainCell)) }); err != nil {
		header.Del(echo.HeaderContentType)
		header.Del(echo.HeaderContentDisposition)
		return err
	}
	out.Flush()
	return out.Error()
}

// CSVOf is CSV for rows that have been loaded.
func CSVOf[T any](c *Context, name string, columns []string, rows []T, cells func(T) []string) error {
	return c.CSV(name, columns, func(write func(...string) error) error {
		for _, row := range rows {
			if err := write(cells(row)...); err != nil {
				return err
			}
		}
		return nil
	})
}

// plainCell keeps a spreadsheet from reading text as a formula. Where the list
// separator is a semicolon, a cell also starts after one, or after a line break.
func plainCell(text string) string {
	var out strings.Builder
	atStart := true
	for _, r := range text {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		atStart = strings.ContainsRune(";\t\r\n", r) || (atStart && (unicode.IsSpace(r) || r == '"'))
	}
	return out.String()
}
