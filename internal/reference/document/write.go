package document

import (
	"encoding/json"
	"strconv"
	"strings"
)

// JSON writes a node with indentation. It gives nothing for one that takes more than about limit bytes.
func (n *Node) JSON(limit int) string {
	return (&jsonWriter{limit: limit, indent: "  ", colon: ": "}).text(n, "\n")
}

// Compact is JSON without white space.
func (n *Node) Compact(limit int) string { return (&jsonWriter{limit: limit, colon: ":"}).text(n, "") }

// Quote writes a JSON string, with HTML's characters as they are.
func Quote(text string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	// A string always encodes.
	_ = encoder.Encode(text)
	return strings.TrimSuffix(out.String(), "\n")
}

type jsonWriter struct {
	strings.Builder
	limit         int
	indent, colon string
}

func (w *jsonWriter) text(n *Node, newline string) string {
	if !w.value(n, newline) {
		return ""
	}
	return w.String()
}

func (w *jsonWriter) value(n *Node, newline string) (whole bool) {
	switch {
	case n == nil, n.Kind == Null:
		w.WriteString("null")
	case w.Len()+len(n.Text) > w.limit:
		return false
	case n.Kind == Bool:
		w.WriteString(strconv.FormatBool(n.True()))
	case n.Kind == Number && json.Valid([]byte(n.Text)):
		w.WriteString(n.Text)
	case n.Kind == Map:
		return w.entries(n, "{", "}", newline)
	case n.Kind == List:
		return w.entries(n, "[", "]", newline)
	default:
		w.WriteString(Quote(n.Text))
	}
	return true
}

func (w *jsonWriter) entries(n *Node, opening, closing, newline string) (whole bool) {
	w.WriteString(opening)
	inner := newline + w.indent
	for i, e := range n.entries {
		if i > 0 {
			w.WriteByte(',')
		}
		w.WriteString(inner)
		if n.Kind == Map {
			w.WriteString(Quote(e.key) + w.colon)
		}
		if w.Len() > w.limit || !w.value(e.value, inner) {
			return false
		}
	}
	if len(n.entries) > 0 {
		w.WriteString(newline)
	}
	w.WriteString(closing)
	return true
}
