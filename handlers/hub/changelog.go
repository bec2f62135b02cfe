package hub

import (
	"encoding/xml"
	"net/http"
	"strconv"
	"strings"
	"time"

	"portico/handlers/web"
	"portico/internal/reference/twin"
	"portico/models"
	"portico/views/reference"
)

func mountChangelog(r web.Routes, path string) {
	r.GET(path, withChangelog(func(c *web.Context, source reference.Source, revisions []models.Revision) error {
		return c.Page(reference.Changelog(source, revisions))
	}))
	r.GET(path+".md", withChangelog(changelogTwin))
	r.GET(path+".atom", withChangelog(changelogFeed))
}

func withChangelog(show func(*web.Context, reference.Source, []models.Revision) error) web.Handler {
	return func(c *web.Context) error {
		offer, err := offerHere(c)
		if err != nil {
			return orRetired(c, err)
		}
		revisions, err := c.App.Documents.Changelog(c.Ctx, offer)
		if err != nil {
			return err
		}
		source, err := SourceOf(c, offer)
		if err != nil {
			return err
		}
		return show(c, source, revisions)
	}
}

func changelogTwin(c *web.Context, source reference.Source, revisions []models.Revision) error {
	page := twinOf(c, source)
	page.Heading(1, "Changelog of "+source.Name)
	for _, revision := range revisions {
		page.Heading(2, reference.RevisionTitle(revision))
		page.Add(revision.Note)
		if revision.NotCompared != "" {
			page.Add(reference.PartlyCompared)
		}
		addCauses(page, revision.Causes)
	}
	return sendTwin(c, page)
}

// addCauses names all of a cause's operations, since a program may look for its own.
func addCauses(page *twin.Page, causes models.ChangeCauses) {
	line := func(cause models.ChangeCause) string {
		operations := strings.Join(models.Map(cause.Operations, twin.Literal), ", ")
		if cause.Unlisted > 0 {
			operations += " and " + models.Number(cause.Unlisted) + " more"
		}
		return strings.TrimPrefix(operations+": "+twin.WithNames(cause.Sentence()), ": ")
	}
	breaking := causes.Breaking()
	page.List(3, "Breaking changes", models.Map(breaking, line))
	page.List(3, "Other changes", models.Map(causes[len(breaking):], line))
}

// atomFeed is RFC 4287's.
type atomFeed struct {
	XMLName xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated time.Time   `xml:"updated"`
	Author  string      `xml:"author>name"`
	Links   []atomLink  `xml:"link"`
	Entries []atomEntry `xml:"entry"`
}

type atomLink struct {
	Rel  string `xml:"rel,attr"`
	Href string `xml:"href,attr"`
}

type atomEntry struct {
	ID      string    `xml:"id"`
	Title   string    `xml:"title"`
	Updated time.Time `xml:"updated"`
	Link    atomLink  `xml:"link"`
	Content atomHTML  `xml:"content"`
}

type atomHTML struct {
	Type string `xml:"type,attr"`
	// Base is what the links in the text start from.
	Base string `xml:"xml:base,attr"`
	Text string `xml:",chardata"`
}

func changelogFeed(c *web.Context, source reference.Source, revisions []models.Revision) error {
	page := siteOf(c, source).URL(source.URL("/changelog"))
	feed := atomFeed{
		ID: page, Title: "Changelog of " + source.Name, Updated: source.Product.CreatedAt, Author: c.Portal.Name,
		Links: []atomLink{{"self", page + ".atom"}, {"alternate", page}},
	}
	if len(revisions) > 0 {
		feed.Updated = revisions[0].CreatedAt
	}
	for _, revision := range revisions {
		var content strings.Builder
		if err := reference.RevisionBody(source, revision).Render(c.Ctx, &content); err != nil {
			return err
		}
		link := page + "#revision-" + strconv.Itoa(revision.Number)
		title := source.Name + ": " + models.Count(len(revision.Causes), "change")
		if breaking := len(revision.Causes.Breaking()); breaking > 0 {
			title += ", " + models.Number(breaking) + " breaking"
		}
		feed.Entries = append(feed.Entries, atomEntry{link, title, revision.CreatedAt, atomLink{"alternate", link}, atomHTML{"html", page, content.String()}})
	}
	body, err := xml.Marshal(feed)
	if err != nil {
		return err
	}
	return c.Blob(http.StatusOK, "application/atom+xml; charset=utf-8", append([]byte(xml.Header), body...))
}
