package document

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
	"unique"
)

type jsonParser struct {
	*File
	text    string
	decoder *json.Decoder
	// line is that of offset.
	line   int32
	offset int
	values int
}

func (f *File) parseJSON(text string) (err error) {
	text = escapeRawTabs(text)
	p := jsonParser{File: f, text: text, decoder: json.NewDecoder(strings.NewReader(text)), line: 1}
	p.decoder.UseNumber()
	if f.Root, err = p.value(1); err != nil {
		return err
	}
	if _, err := p.decoder.Token(); !errors.Is(err, io.EOF) {
		return p.syntaxError()
	}
	return nil
}

// escapeRawTabs mends tabs typed inside strings, which JSON forbids and editors do not mind.
func escapeRawTabs(text string) string {
	var mended strings.Builder
	inString, copied := false, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case c == '\\' && inString:
			i++
		case c == '\t' && inString:
			mended.WriteString(text[copied:i] + `\t`)
			copied = i + 1
		}
	}
	if copied == 0 {
		return text
	}
	return mended.String() + text[copied:]
}

// syntaxError asks the whole-file scanner, whose offsets are exact where the token reader's are not.
func (p *jsonParser) syntaxError() error {
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(p.text), new(json.RawMessage)))
	if !ok {
		return fault(p.line, "The JSON is not valid.")
	}
	at, hint := max(int(syntax.Offset)-1, 0), ""
	switch rest := p.text[min(at, len(p.text)):]; {
	case strings.HasPrefix(rest, "/"):
		hint = " JSON has no comments."
	case strings.IndexAny(rest, "]}") == 0 && strings.HasSuffix(strings.TrimSpace(p.text[:at]), ","):
		hint = " Remove the comma before it."
	}
	return fault(lineAt(p.text, at), "The JSON is not valid: %v.%s", syntax, hint)
}

func (p *jsonParser) token() (json.Token, error) {
	token, err := p.decoder.Token()
	if err != nil {
		return nil, p.syntaxError()
	}
	end := int(p.decoder.InputOffset())
	p.line, p.offset = p.line+int32(strings.Count(p.text[p.offset:end], "\n")), end
	return token, nil
}

func (p *jsonParser) value(depth int) (*Node, error) {
	token, err := p.token()
	if err != nil {
		return nil, err
	}
	p.values++
	if p.values > MaxValues {
		return nil, tooMany(p.line)
	}
	n := &Node{Line: p.line}
	switch token := token.(type) {
	case string:
		n.Kind, n.Text = String, token
	case json.Number:
		n.Kind, n.Text = Number, token.String()
	case bool:
		n.Kind, n.Text = Bool, strconv.FormatBool(token)
	case json.Delim:
		if depth > MaxDepth {
			return nil, tooDeep(p.line)
		}
		n.Kind = List
		if token == '{' {
			n.Kind = Map
		}
		return n, p.children(n, depth)
	}
	return n, nil
}

func (p *jsonParser) children(n *Node, depth int) (err error) {
	for p.decoder.More() {
		var e entry
		if n.Kind == Map {
			token, err := p.token()
			if err != nil {
				return err
			}
			key, _ := token.(string)
			e.key, e.line = unique.Make(key).Value(), p.line
		}
		if e.value, err = p.value(depth + 1); err != nil {
			return err
		}
		if n.Kind == Map {
			p.set(n, e)
		} else {
			n.entries = append(n.entries, e)
		}
	}
	_, err = p.token()
	return err
}
