package catalog

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"portico/models"
)

const (
	maxTags    = 20
	maxServers = 20
)

var (
	notInSlug   = regexp.MustCompile(`[^\p{L}\p{N}\p{M}]+`)
	slugPattern = regexp.MustCompile(`^[\p{L}\p{N}\p{M}._-]+$`)
	latinAccent = regexp.MustCompile(`([a-z])\p{Mn}+`)
)

// Slugify gives the slug that a name has by default.
func Slugify(name string) string {
	plain := norm.NFC.String(latinAccent.ReplaceAllString(norm.NFD.String(strings.ToLower(name)), "$1"))
	return cmp.Or(strings.Trim(notInSlug.ReplaceAllString(plain, "-"), "-"), "api")
}

// DefaultVersion is that of a product that names none.
const DefaultVersion = "1.0"

// applyNames keeps the present slug and version where the input's are blank.
func (in Input) applyNames(p *models.Product) error {
	in.Name.Apply(&p.Name)
	if err := models.CleanName("name", &p.Name); err != nil {
		return err
	}
	p.SortName = strings.ToLower(p.Name)

	p.Slug = cmp.Or(strings.TrimSpace(in.Slug.Value), p.Slug, Slugify(p.Name))
	if !slugPattern.MatchString(p.Slug) {
		return models.Invalid("slug", "slug may hold only letters, digits, dots, hyphens and underscores.")
	}
	if err := models.CleanName("slug", &p.Slug); err != nil {
		return err
	}

	p.Version = cmp.Or(strings.TrimSpace(in.Version.Value), p.Version, DefaultVersion)
	if strings.ContainsFunc(p.Version, unicode.IsControl) {
		return models.Invalid("version", "version must be one line.")
	}
	return models.CleanName("version", &p.Version)
}

func (in Input) applyListing(p *models.Product) (err error) {
	in.Desc.Apply(&p.Description)
	if err := models.CleanText("desc", &p.Description, models.MaxDescription); err != nil {
		return err
	}
	in.Type.Apply(&p.Type)
	if err := models.CheckOneOf("type", p.Type, models.ProductGateway, models.ProductExternal); err != nil {
		return err
	}
	in.Labels.Apply(&p.Labels)
	p.Labels, err = p.Labels.Clean()
	return err
}

func (in Input) applyTags(p *models.Product) error {
	if !in.Tags.Set {
		return nil
	}
	tags, err := cleanList("tags", in.Tags.Value, maxTags, models.MaxName)
	if err != nil {
		return err
	}
	p.Tags = nil
	for i, tag := range tags {
		p.Tags = append(p.Tags, models.ProductTag{ProductID: p.ID, Tag: tag, Position: i})
	}
	return nil
}

// applyDocument reads where the document comes from, and the addresses that take the place of its own.
func (in Input) applyDocument(p *models.Product) (err error) {
	in.OpenAPIURL.Apply(&p.OpenAPIURL)
	p.OpenAPIURL = strings.TrimSpace(p.OpenAPIURL)
	if in.MailBreakingChanges.Set {
		p.QuietChanges = !in.MailBreakingChanges.Value
	}
	in.ServerURLs.Apply(&p.ServerURLs)
	p.ServerURLs, err = cleanList("server_urls", p.ServerURLs, maxServers, models.MaxURL)
	if err != nil {
		return err
	}
	for _, url := range p.ServerURLs {
		if err := models.CheckWebURL("server_urls", url); err != nil {
			return err
		}
	}
	return nil
}

// applyAudience reads who owns the product and who sees it.
func (in Input) applyAudience(p *models.Product) error {
	p.TeamID = cmp.Or(in.TeamID.Value, p.TeamID)
	applyReference(in.ProviderApplicationID, &p.ProviderApplicationID)
	in.CanViewUnsubscribed.Apply(&p.CanViewUnsubscribed)
	if in.GrantedTeamIDs.Set {
		p.Grants = nil
		for _, id := range models.Unique(in.GrantedTeamIDs.Value) {
			p.Grants = append(p.Grants, models.ProductGrant{ProductID: p.ID, TeamID: id})
		}
	}
	in.Status.Apply(&p.Status)
	if err := models.CheckOneOf("status", p.Status, models.ProductStatuses...); err != nil {
		return err
	}
	in.Visibility.Apply(&p.Visibility)
	return models.CheckOneOf("visibility", p.Visibility, models.VisiblePublic, models.VisibleLoggedIn, models.VisibleTeams)
}
