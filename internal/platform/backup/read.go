package backup

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

// reader walks a backup's lines.
type reader struct {
	header
	lines *bufio.Reader
}

func damaged(cause error) error { return fmt.Errorf("the backup is cut off or damaged: %w", cause) }

func newReader(from io.ReadSeeker) (*reader, error) {
	if _, err := from.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	errForeign := errors.New("the file is not a Portico backup")
	plain, err := gzip.NewReader(from)
	if errors.Is(err, gzip.ErrHeader) {
		return nil, errForeign
	} else if err != nil {
		return nil, damaged(err)
	}
	r := &reader{lines: bufio.NewReaderSize(plain, 1<<20)}
	first, err := r.lines.ReadSlice('\n')
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return nil, damaged(err)
	case json.Unmarshal(first, &r.header) != nil || r.Format != formatName:
		return nil, errForeign
	case r.Version > formatVersion:
		return nil, fmt.Errorf("the backup was written by a newer release of Portico: it has format version %d, and this release reads up to %d", r.Version, formatVersion)
	}
	return r, nil
}

// Recognises reports whether a file starts as a backup that this release can read.
func Recognises(file io.ReadSeeker) bool {
	_, err := newReader(file)
	return err == nil
}

// Names from the file go into SQL.
var plainName = regexp.MustCompile(`^[a-z_]+$`)

// walk passes on every line up to the last, and succeeds only if the file is whole.
func (r *reader) walk(mark func(marker) error, row func([]byte) error) error {
	for count := int64(0); ; {
		line, err := r.lines.ReadBytes('\n')
		if err != nil {
			return damaged(err)
		}
		if line[0] == '[' {
			count++
			if row != nil {
				err = row(line)
			}
		} else {
			var m marker
			if err := json.Unmarshal(line, &m); err != nil {
				return damaged(err)
			}
			if m.Table != "" && (!plainName.MatchString(m.Table) || slices.ContainsFunc(m.Columns, func(c column) bool { return !plainName.MatchString(c.Name) })) {
				return damaged(errors.New("a table or a column has a name that Portico never uses"))
			}
			if mark != nil {
				err = mark(m)
			}
			if err == nil && m.End != nil {
				return r.finish(count, *m.End)
			}
		}
		if err != nil {
			return err
		}
	}
}

// finish reads to the end, which is where gzip checks its checksum.
func (r *reader) finish(counted, stated int64) error {
	if _, err := io.Copy(io.Discard, r.lines); err != nil {
		return damaged(err)
	}
	if counted != stated {
		return damaged(fmt.Errorf("it has %d rows and should have %d", counted, stated))
	}
	return nil
}
