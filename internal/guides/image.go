package guides

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"unicode/utf8"

	"portico/internal/catalog"
	"portico/internal/platform/store"
	"portico/models"
)

// Limits on one product's or portal's images.
const (
	MaxImages     = 100
	MaxImageBytes = 2 << 20
)

var imageName = regexp.MustCompile(`^[\p{L}\p{N}_][\p{L}\p{N}\p{M} ._()@+-]*$`)

// Image returns one with its content.
func (s *Service) Image(ctx context.Context, actor models.Actor, owner Owner, name string) (models.GuideImage, error) {
	if err := s.mayRead(ctx, actor, owner); err != nil {
		return models.GuideImage{}, err
	}
	return store.One[models.GuideImage](owner.rows(s.store.Read(ctx)).Where("name = ?", name), "Image")
}

// NewImage checks a file, outside any transaction.
func NewImage(name string, content []byte) (models.GuideImage, error) {
	image := models.GuideImage{Name: name, Content: content, Size: len(content), ContentType: catalog.ImageType(content), Checksum: fmt.Sprintf("%.8x", sha256.Sum256(content))}
	switch {
	case !imageName.MatchString(name), utf8.RuneCountInString(name) > models.MaxName:
		return image, models.Invalid("image", "An image's name must be 1 to 100 letters, digits, spaces or any of . _ - ( ) @ +, not %q.", models.Excerpt(name, 120))
	case len(content) > MaxImageBytes:
		return image, models.TooLarge("%s is larger than the limit of 2 MiB.", name)
	case image.ContentType == "":
		return image, models.Invalid("image", "The file %s is not a PNG, JPEG, GIF, WebP or SVG image.", name)
	}
	return image, nil
}

// PutImage adds an image, or replaces the one of that name.
func (s *Service) PutImage(ctx context.Context, actor models.Actor, owner Owner, name string, content []byte) (models.GuideImage, error) {
	image, problem := NewImage(name, content)
	return image, s.edit(ctx, actor, owner, func(e editor) error {
		if problem != nil {
			return problem
		}
		return e.putImage(image)
	})
}

func (e editor) putImage(image models.GuideImage) error {
	stored, found, err := store.Maybe[models.GuideImage](e.rows(e.tx.DB).Omit("content").Where("name = ?", image.Name))
	if err != nil || stored.Checksum == image.Checksum {
		return err
	}
	count, err := store.Count(e.rows(e.tx.Model(&models.GuideImage{})))
	if err != nil {
		return err
	}
	if !found && count >= MaxImages {
		return models.Conflict("%s has the limit of %d images.", e.ownerName, MaxImages)
	}
	image.ID = cmp.Or(stored.ID, models.NewID())
	image.PortalID, image.ProductID = e.columns()
	e.audit("upload_image", image.ID, image.Name)
	return e.tx.Save(&image).Error
}

// DeleteImage removes one. Guides that show it get a link in its place.
func (s *Service) DeleteImage(ctx context.Context, actor models.Actor, owner Owner, name string) error {
	return s.edit(ctx, actor, owner, func(e editor) error { return e.deleteImage(name) })
}

func (e editor) deleteImage(name string) error {
	image, err := store.One[models.GuideImage](e.rows(e.tx.DB).Omit("content").Where("name = ?", name), "Image")
	if err != nil {
		return err
	}
	e.audit("delete_image", image.ID, image.Name)
	return e.tx.Delete(&image).Error
}
