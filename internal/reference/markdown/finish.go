package markdown

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"portico/internal/reference/highlight"
)

// finish works on sanitised HTML. Parsing it also closes what was left open, so that it cannot reach into the page around it.
func (o Options) finish(page string) string {
	root := &html.Node{Type: html.ElementNode, Data: "div", DataAtom: atom.Div}
	nodes, err := html.ParseFragment(strings.NewReader(page), root)
	if err != nil {
		return html.EscapeString(page)
	}
	for _, n := range nodes {
		root.AppendChild(n)
	}
	var headings []*html.Node
	for _, n := range slices.Collect(root.Descendants()) {
		switch n.DataAtom {
		case atom.A:
			o.link(n)
		case atom.Img:
			o.image(n)
		case atom.Pre:
			colour(n)
		case atom.Table:
			set(n, "tabindex", "0")
		case atom.H1, atom.H2, atom.H3, atom.H4, atom.H5, atom.H6:
			headings = append(headings, n)
		}
	}
	o.headings(headings)
	var out strings.Builder
	for n := range root.ChildNodes() {
		if html.Render(&out, n) != nil {
			return html.EscapeString(page)
		}
	}
	return out.String()
}

func get(n *html.Node, name string) string {
	if i := slices.IndexFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name }); i >= 0 {
		return n.Attr[i].Val
	}
	return ""
}

func set(n *html.Node, name, value string) {
	if i := slices.IndexFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name }); i >= 0 {
		n.Attr[i].Val = value
	} else {
		n.Attr = append(n.Attr, html.Attribute{Key: name, Val: value})
	}
}

func textOf(n *html.Node) string {
	var text strings.Builder
	for inner := range n.Descendants() {
		if inner.Type == html.TextNode {
			text.WriteString(inner.Data)
		}
	}
	return text.String()
}

func linkTo(target string) *html.Node {
	return &html.Node{Type: html.ElementNode, Data: "a", DataAtom: atom.A, Attr: []html.Attribute{{Key: "href", Val: target}}}
}

func (o Options) link(n *html.Node) {
	if n.FirstChild == nil {
		n.Parent.RemoveChild(n)
	} else if o.Link != nil {
		set(n, "href", o.Link(get(n, "href")))
	}
}

func (o Options) image(n *html.Node) {
	source := get(n, "src")
	if o.Image != nil {
		if address, found := o.Image(source); found {
			n.Attr = []html.Attribute{{Key: "src", Val: address}, {Key: "alt", Val: get(n, "alt")}}
			return
		}
	}
	standIn := &html.Node{Type: html.TextNode, Data: cmp.Or(strings.TrimSpace(get(n, "alt")), "image")}
	inLink := slices.ContainsFunc(slices.Collect(n.Ancestors()), func(above *html.Node) bool { return above.DataAtom == atom.A })
	if source != "" && !inLink {
		link := linkTo(source)
		set(link, "rel", "nofollow noreferrer")
		link.AppendChild(standIn)
		standIn = link
	}
	n.Parent.InsertBefore(standIn, n)
	n.Parent.RemoveChild(n)
}

func colour(pre *html.Node) {
	set(pre, "tabindex", "0")
	code := pre.FirstChild
	if code == nil || code.FirstChild == nil || code.FirstChild != code.LastChild || code.FirstChild.Type != html.TextNode {
		return
	}
	if language, named := strings.CutPrefix(get(code, "class"), "language-"); named {
		code.FirstChild.Type, code.FirstChild.Data = html.RawNode, highlight.HTML(language, code.FirstChild.Data)
	}
}

var notInName = regexp.MustCompile(`[^\p{L}\p{N}_]+`)

// HeadingName is what stands after the # in a link to a heading.
func HeadingName(heading string) string {
	return cmp.Or(strings.Trim(notInName.ReplaceAllString(strings.ToLower(heading), "-"), "-"), "section")
}

func (o Options) headings(headings []*html.Node) {
	level := func(n *html.Node) int { return int(n.Data[1] - '0') }
	highest := 6
	for _, n := range headings {
		highest = min(highest, level(n))
	}
	for _, n := range headings {
		n.Data = "h" + strconv.Itoa(min(level(n)-highest+2, 6))
		if o.HeadingID == nil {
			continue
		}
		id := o.HeadingID(HeadingName(textOf(n)))
		link := linkTo("#" + id)
		set(n, "id", id)
		set(link, "class", "heading-link")
		set(link, "aria-label", "Link to this heading")
		n.AppendChild(link)
	}
}
