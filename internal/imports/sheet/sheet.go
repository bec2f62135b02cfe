// Package sheet reads the table of an import, as spreadsheets save it.
package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// Limits of one file.
const (
	MaxBytes = 50 << 20
	MaxRows  = 250_000
)

// Sheet is the rows that could be read, and what is wrong with the others.
type Sheet struct {
	// Off are the rows that are switched off, as far as they can be read.
	Rows, Off        []Row
	Faults, Warnings []models.LineNote
}

func (s Sheet) rowsRead() int { return len(s.Rows) + len(s.Faults) + len(s.Off) }

func refuse(format string, args ...any) error { return models.Invalid("file", format, args...) }

// Read returns an error only for a file of which no row can be read.
func Read(content []byte) (s Sheet, err error) {
	switch {
	case len(content) > MaxBytes:
		return s, models.TooLarge("The file is larger than the limit of %d MiB. Split it.", MaxBytes>>20)
	case slices.ContainsFunc(notText, func(start string) bool { return bytes.HasPrefix(content, []byte(start)) }):
		return s, refuse("The file is a workbook, an archive or a PDF. Save the sheet as CSV.")
	}
	text, warning, err := document.Text(content)
	if err != nil {
		return s, refuse("%v", err)
	}
	if warning != "" {
		s.Warnings = append(s.Warnings, models.LineNote{Message: warning})
	}
	h, body, err := findHeader(text)
	if format := otherFormat(text); err != nil && format != "" {
		return s, refuse("The file is %s, and a CSV is needed, with the columns email, application, product and key.", format)
	}
	if err != nil {
		return s, err
	}
	for _, name := range h.unknown {
		s.Warnings = append(s.Warnings, models.LineNote{Line: h.line, Message: fmt.Sprintf("The column %q is not known, and is left out.", models.Excerpt(name, 40))})
	}
	if err := s.readRows(h, body); err != nil {
		return s, err
	}
	if s.rowsRead() == 0 {
		return s, refuse("The file has no rows under its header.")
	}
	return s, nil
}

var notText = []string{"PK\x03\x04", "\xd0\xcf\x11\xe0", "\x1f\x8b", "%PDF"}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

func (s *Sheet) readRows(h header, body string) error {
	reader := newReader(body, h.separator)
	// ="00123" is how exporters keep leading zeros from a spreadsheet, and is not quoted as CSV asks.
	reader.LazyQuotes = true
	for s.rowsRead() <= MaxRows {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return refuse("%v", err)
		}
		line, _ := reader.FieldPos(0)
		line += h.line
		cells = models.Map(cells, cleanCell)
		if strings.Join(cells, "") == "" || h.repeatedIn(cells) {
			continue
		}
		if err := s.add(h, line, cells); err != nil {
			s.Faults = append(s.Faults, models.LineNote{Line: line, Message: err.Error()})
		}
	}
	return refuse("The file has more than the limit of %s rows. Split it.", models.Number(MaxRows))
}

// add does not judge the rest of a row that is switched off, where a key may well be masked or a product gone.
func (s *Sheet) add(h header, line int, cells []string) error {
	if err := h.checkShape(cells); err != nil {
		return err
	}
	warning, err := h.switchedOff(cells)
	if err != nil {
		return err
	}
	row, err := h.row(line, cells)
	if warning != "" {
		s.Off = append(s.Off, row)
		s.Warnings = append(s.Warnings, models.LineNote{Line: line, Message: warning})
		return nil
	}
	if err == nil {
		s.Rows = append(s.Rows, row)
	}
	return err
}
