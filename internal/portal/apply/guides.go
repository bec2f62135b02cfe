package apply

import (
	"os"
	"strings"

	"portico/internal/guides"
	"portico/internal/platform/store"
	"portico/models"
)

// guideFolder is what a product or a portal says of its guides.
type guideFolder struct {
	// Guides is a path from the catalogue's folder.
	Guides string `json:"guides"`

	content *guides.Folder
}

func (g *guideFolder) read(f *file, dir folder) error {
	g.Guides = strings.TrimSpace(g.Guides)
	if g.Guides == "" {
		return nil
	}
	root, err := os.OpenRoot(dir.path(g.Guides))
	if err != nil {
		return models.Invalid("guides", "guides must name a folder: %v", err)
	}
	defer root.Close()
	content, err := guides.ReadFolder(root.FS())
	if err != nil {
		return models.Invalid("guides", "%s: %v", g.Guides, err)
	}
	for _, warning := range content.Warnings {
		f.warnings = append(f.warnings, g.Guides+": "+warning)
	}
	g.content = &content
	return nil
}

func (g guideFolder) apply(tx *store.Tx, owner guides.Owner) error {
	if g.content == nil {
		return nil
	}
	return guides.ApplyIn(tx, owner, *g.content)
}
