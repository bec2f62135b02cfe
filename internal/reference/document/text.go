package document

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Text decodes a file to UTF-8 with plain line feeds. The warning says when that took a guess.
func Text(data []byte) (text, warning string, err error) {
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) || bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return "", "", fault(0, "The file is compressed, or an office document. Unpack it, or save it as plain JSON or YAML.")
	}
	if bytes.HasPrefix(data, []byte("%PDF")) {
		return "", "", fault(0, "The file is a PDF, not JSON or YAML.")
	}
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", "", fault(0, "The file is not valid %v: %v.", wide, err)
		}
	}
	if !utf8.Valid(data) {
		line, mixed := firstInvalid(data)
		if mixed {
			return "", "", fault(line, "The file mixes UTF-8 with another encoding. Save all of it as UTF-8.")
		}
		warning = fmt.Sprintf("Line %d: the file is not UTF-8 and was read as Windows-1252. If letters look wrong, save it as UTF-8.", line)
		if data, err = charmap.Windows1252.NewDecoder().Bytes(data); err != nil {
			return "", "", err
		}
	}
	// Old tools end a file with Ctrl-Z or pad it with NULs.
	text = lineEnds.Replace(strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x00\x1a"))
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", "", fault(lineAt(text, i), "The file holds a NUL character, so it is not text.")
	}
	return text, warning, nil
}

// wideEncoding goes by the byte-order mark, or else by the zeros beside the first two characters, which are ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch start := string(data[:4]); {
	case start == "\xff\xfe\x00\x00", start[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff", start[:3] == "\x00\x00\x00":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[:2] == "\xff\xfe", start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[:2] == "\xfe\xff", start[0] == 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// firstInvalid also reports whether the file is partly UTF-8. A stray pair that
// happens to be valid among many that are not is still Windows-1252.
func firstInvalid(data []byte) (line int32, mixed bool) {
	valid, invalid, first := 0, 0, -1
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size == 1 {
			invalid++
			if first < 0 {
				first = i
			}
		} else if size > 1 {
			valid++
		}
		i += size
	}
	return lineAt(string(data[:first]), first), valid*20 > invalid
}

func lineAt(text string, offset int) int32 {
	return int32(strings.Count(text[:min(offset, len(text))], "\n") + 1)
}
