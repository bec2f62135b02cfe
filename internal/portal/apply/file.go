// Package apply brings the catalogue to what a YAML file says, all or nothing.
// What the file does not mention is left as it is.
package apply

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"portico/internal/catalog"
	"portico/internal/dcr"
	"portico/internal/documents"
	"portico/internal/notify"
	"portico/internal/reference/document"
	"portico/models"
)

type catalogue struct {
	ContactPoints []notify.ContactPointInput `json:"contact_points"`
	DCRProviders  []dcr.ProviderInput        `json:"dcr_providers"`
	Portals       []portal                   `json:"portals"`
	Products      []product                  `json:"products"`
}

// product is the API's product. Wherever that takes the id of a contact point, a gateway or an OAuth server, this also takes its name.
type product struct {
	catalog.Input
	PortalID string `json:"portal_id"`
	// OpenAPI is a path from the catalogue's folder.
	OpenAPI string `json:"openapi"`
	// ChangelogNote goes with the document, if that is a new one.
	ChangelogNote string `json:"changelog_note"`

	guideFolder

	upload *documents.Upload
	review documents.Review
}

type portal struct {
	catalog.PortalInput
	guideFolder
}

// file is a catalogue with its documents read, and its nodes for the lines of errors.
type file struct {
	catalogue
	root     *document.Node
	warnings []string
}

func (s *Service) read(ctx context.Context, path string) (*file, error) {
	content, err := readLimited(path)
	if err != nil {
		return nil, err
	}
	parsed, err := document.Parse(content)
	if err != nil {
		return nil, err
	}
	f := &file{root: parsed.Root, warnings: parsed.Warnings}
	if f.catalogue, err = document.Decode[catalogue](parsed.Root); err != nil || parsed.Repeated != nil {
		return nil, cmp.Or(parsed.Repeated, err)
	}
	for i := range f.ContactPoints {
		if err := expandVariables(&f.ContactPoints[i].URL.Value, f.ContactPoints[i].Headers.Value); err != nil {
			return nil, f.at("contact_points", i, err)
		}
	}
	for i := range f.DCRProviders {
		if err := expandVariables(&f.DCRProviders[i].Issuer.Value, f.DCRProviders[i].Headers.Value); err != nil {
			return nil, f.at("dcr_providers", i, err)
		}
	}
	dir := folder(filepath.Dir(path))
	for i := range f.Portals {
		if err := f.Portals[i].read(f, dir); err != nil {
			return nil, f.at("portals", i, err)
		}
	}
	for i := range f.Products {
		if err := f.Products[i].read(f, dir); err != nil {
			return nil, f.at("products", i, err)
		}
		if err := s.readDocument(ctx, f, &f.Products[i], dir); err != nil {
			return nil, f.at("products", i, models.Invalid("openapi", "%s: %v", f.Products[i].OpenAPI, err))
		}
	}
	return f, nil
}

var variable = regexp.MustCompile(`\$\{[A-Za-z_]\w*\}`)

// expandVariables fills in ${NAME} in a URL and in header values, so that secrets stay out of git.
func expandVariables(url *string, headers models.Headers) (err error) {
	expand := func(field, text string) string {
		return variable.ReplaceAllStringFunc(text, func(match string) string {
			value, set := os.LookupEnv(match[2 : len(match)-1])
			if !set {
				err = models.Invalid(field, "%s uses %s, which is not set in the environment.", field, match)
			}
			return value
		})
	}
	*url = expand("url", *url)
	for name, value := range headers {
		headers[name] = expand("headers", value)
	}
	return err
}

// at gives an error the line of the field, or else of the entry, that it is about.
func (f *file) at(list string, i int, err error) error {
	known, ok := errors.AsType[*models.Error](err)
	if !ok {
		return fmt.Errorf("%s, entry %d: %w", list, i+1, err)
	}
	return document.Fault(f.root.Get(list).Items()[i].LineOf(known.Field), known.Message)
}
