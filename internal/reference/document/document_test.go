package document_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"portico/internal/reference/document"
	"portico/models"
)

const (
	cleanYAML = "title: Café “€”\nversion: 1.10\ncodes:\n  200: ok\ntext: |\n  one\n  two\nlist: [true, null]\n"
	cleanJSON = `{"title": "Café “€”", "version": 1.10,` + "\n" + `"codes": {"200": "ok"}, "text": "one\ntwo\n", "list": [true, null]}`
)

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

func asSaved(clean string) map[string]string {
	return map[string]string{
		"BOM":             "\uFEFF" + clean,
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"Ctrl-Z":          clean + "\x1a",
		"UTF-16LE":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16BE":        encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16, no BOM":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-32":          encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":    encode(charmap.Windows1252, clean),
		"blank lines":     "\n\n" + clean + "\n\n",
		"tabs or a start": map[bool]string{true: strings.ReplaceAll(clean, ": ", ":\t"), false: "---\n" + clean + "...\n---\n"}[clean == cleanJSON],
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const want = `{ "title": "Café “€”", "version": 1.10, "codes": { "200": "ok" }, "text": "one\ntwo\n", "list": [ true, null ] }`
	for _, clean := range []string{cleanYAML, cleanJSON} {
		for name, saved := range asSaved(clean) {
			file, err := document.Parse([]byte(saved))
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if got := models.OneLine(file.Root.JSON(1000)); got != want || (len(file.Warnings) > 0) != (name == "Windows-1252") {
				t.Errorf("%s: got %s with warnings %q", name, got, file.Warnings)
			}
		}
	}
}

func TestAnchorsMergesAndSmallFlaws(t *testing.T) {
	for source, want := range map[string]string{
		"a: &x {b: 1, c: 2}\nd: *x\ne:\n  c: 3\n  <<: *x": `{ "a": { "b": 1, "c": 2 }, "d": { "b": 1, "c": 2 }, "e": { "c": 3, "b": 1 } }`,
		"a: 1\na: 2":           `{ "a": 2 }Line 2: the key "a" stands twice; the later value is used.`,
		"a: b\u0092c":          `{ "a": "bc" }Line 1: control characters, which YAML does not allow, were left out.`,
		"{\"a\": \"b\tc\\/\"}": `{ "a": "b\tc/" }`,
		"{a: 0x1F}":            `{ "a": "0x1F" }`,
	} {
		file, err := document.Parse([]byte(source))
		if err != nil {
			t.Errorf("%q: %v", source, err)
		} else if got := models.OneLine(file.Root.JSON(1000)) + strings.Join(file.Warnings, ""); got != want {
			t.Errorf("%q:\n got %s\nwant %s", source, got, want)
		}
	}
}

func aliasBomb() string {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 9))
	}
	return bomb
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

var refused = map[string]string{
	"{\n\"a\": 1,\n\"b\" 2}":     "line 3: The JSON is not valid",
	"{\n\"a\": [1,\n":            "line 2: The JSON is not valid: unexpected end",
	"{\"a\": 1}\n{}":             "line 2",
	"a: 1\nb: [\nc: 2\n":         "line 2",
	"a:\n\tb: 1":                 "spaces, not tabs",
	"a: 1\n---\nb: 2":            "line 3: A second YAML document",
	"```yaml\na: 1\n```":         "code fence",
	"a:\u00a01\nb: 2":            "Line 1 has a no-break space",
	"{\"a\": [1,\n]}":            "Remove the comma",
	"// mine\n{}":                "no comments",
	"a: *nowhere":                "nowhere",
	"a: &a [*a]":                 "its own anchor",
	"a: é\nb: \xe9":              "line 2: The file mixes",
	"abcd: \x00 x":               "NUL",
	" \n# nothing\n":             "empty",
	"<!DOCTYPE html><p>Sign in":  "HTML page",
	"<?xml version=\"1.0\"?><a>": "XML",
	"PK\x03\x04":                 "compressed",
	nested(201):                  "200 levels",
	"a: " + nested(200):          "200 levels",
	aliasBomb():                  "alias",
	"a: &a " + nested(150) + "\nb: " + strings.Replace(nested(150), "[]", "[*a]", 1): "200 levels",
}

func TestBadFilesAreRefusedWithTheCause(t *testing.T) {
	check := func(source, cause string) {
		if _, err := document.Parse([]byte(source)); models.KindOf(err) == models.KindInternal || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60q: want %q, got %v", source, cause, err)
		}
	}
	for source, cause := range refused {
		check(source, cause)
	}
	check(strings.Repeat("[", 5_000_000), "200 levels")
	check("a: "+strings.Repeat("[", 900_000), "200 levels")
	check("a: ["+strings.Repeat("1,", 2_000_000), "1,000,000 values")
	check("["+strings.Repeat("1,", 2_000_000), "1,000,000 values")
	check(strings.Repeat(" ", 20<<20+1), "20 MiB")
	for _, source := range []string{nested(200), "a: " + nested(199)} {
		if _, err := document.Parse([]byte(source)); err != nil {
			t.Errorf("200 levels are allowed: %v", err)
		}
	}
}

// Any input gives a tree or an error for the user, and a tree written as JSON reads back the same.
func FuzzParse(f *testing.F) {
	for _, saved := range asSaved(cleanYAML) {
		f.Add([]byte(saved))
	}
	for source := range refused {
		f.Add([]byte(source))
	}
	f.Add([]byte(cleanJSON))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := document.Parse(data)
		if err != nil {
			if models.KindOf(err) == models.KindInternal {
				t.Fatalf("an error that is not the user's: %v", err)
			}
			return
		}
		written := file.Root.JSON(1 << 20)
		if !file.Root.Is(document.Map) || strings.HasSuffix(written, "…") {
			return
		}
		again, err := document.Parse([]byte(written))
		if err != nil || again.Root.JSON(1<<20) != written {
			t.Fatalf("it does not read back (%v):\n%s", err, written)
		}
	})
}
