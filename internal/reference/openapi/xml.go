package openapi

import (
	"cmp"
	"encoding/xml"
	"regexp"
	"strings"

	"portico/internal/reference/document"
	"portico/models"
)

// oneLineXML is the length up to which a document is not indented.
const oneLineXML = 72

func (r *Reference) xml(value, schema *node) string {
	write := func(indent string) string {
		var out strings.Builder
		w := xmlWriter{Reference: r, out: &out, encoder: xml.NewEncoder(&out)}
		w.encoder.Indent("", indent)
		m := r.merge(schema)
		if w.element(cmp.Or(refName(m.ref), "root"), value, m, true) != nil || w.encoder.Close() != nil || out.Len() > maxExampleBytes {
			return ""
		}
		return out.String()
	}
	if short := write(""); len(short) <= oneLineXML {
		return short
	}
	return write("  ")
}

type xmlWriter struct {
	*Reference
	out     *strings.Builder
	encoder *xml.Encoder
}

var notInXMLName = regexp.MustCompile(`^[^\p{L}_]|[^\p{L}\p{N}_.:-]`)

func xmlName(fallback string, m merged) xml.Name {
	name := cmp.Or(m.get("xml").Get("name").Str(), fallback, "item")
	if prefix := m.get("xml").Get("prefix").Str(); prefix != "" {
		name = prefix + ":" + name
	}
	return xml.Name{Local: notInXMLName.ReplaceAllString(name, "_")}
}

func namespaceOf(m merged) []xml.Attr {
	namespace := m.get("xml").Get("namespace").Str()
	if namespace == "" {
		return nil
	}
	name := strings.TrimSuffix("xmlns:"+m.get("xml").Get("prefix").Str(), ":")
	return []xml.Attr{{Name: xml.Name{Local: notInXMLName.ReplaceAllString(name, "_")}, Value: namespace}}
}

// nodeType is OpenAPI 3.2's, to which the older flags are mapped.
func nodeType(m merged) string {
	switch settings := m.get("xml"); {
	case settings.Get("attribute").True():
		return "attribute"
	case settings.Get("wrapped").True():
		return "element"
	default:
		return settings.Get("nodeType").Str()
	}
}

func (w xmlWriter) element(name string, value *node, m merged, isRoot bool) error {
	if w.out.Len() > maxExampleBytes {
		return nil
	}
	if value.Is(document.List) && !isRoot && nodeType(m) != "element" {
		return w.items(name, value, m)
	}
	if kind := nodeType(m); !isRoot && (kind == "text" || kind == "cdata") {
		return w.encoder.EncodeToken(xml.CharData(value.Str()))
	}
	start := xml.StartElement{Name: xmlName(name, m), Attr: namespaceOf(m)}
	children := document.NewMap()
	for key, child := range value.Pairs() {
		if field := w.merge(m.property(key)); nodeType(field) == "attribute" {
			start.Attr = append(append(start.Attr, namespaceOf(field)...), xml.Attr{Name: xmlName(key, field), Value: child.Str()})
		} else {
			children.Add(key, child)
		}
	}
	start.Attr = models.Unique(start.Attr)
	if err := w.encoder.EncodeToken(start); err != nil {
		return err
	}
	if err := w.encoder.EncodeToken(xml.CharData(value.Str())); err != nil {
		return err
	}
	if isRoot {
		name = cmp.Or(refName(w.merge(m.get("items")).ref), "item")
	}
	if err := w.items(name, value, m); err != nil {
		return err
	}
	for key, child := range children.Pairs() {
		if err := w.element(key, child, w.merge(m.property(key)), false); err != nil {
			return err
		}
	}
	return w.encoder.EncodeToken(start.End())
}

func (w xmlWriter) items(name string, list *node, m merged) error {
	if nodeType(m) == "element" {
		name = cmp.Or(m.get("xml").Get("name").Str(), name)
	}
	for _, item := range list.Items() {
		if err := w.element(name, item, w.merge(m.get("items")), false); err != nil {
			return err
		}
	}
	return nil
}
