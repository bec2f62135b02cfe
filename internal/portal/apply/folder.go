package apply

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"portico/internal/documents"
	"portico/internal/reference/bundle"
	"portico/models"
)

// folder is the catalogue's.
type folder string

func readLimited(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return readAll(f)
}

func readAll(f *os.File) ([]byte, error) {
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, models.MaxDocumentBytes+1))
}

// path is for what the catalogue itself names, which may lie anywhere. The same catalogue is applied from Windows and from Linux.
func (f folder) path(name string) string {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(string(f), name)
}

// nameOf is a path as seen from the folder.
func (f folder) nameOf(path string) (string, error) {
	base, err := filepath.Abs(string(f))
	if err != nil {
		return "", err
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	if relative, err := filepath.Rel(base, path); err == nil {
		return filepath.ToSlash(relative), nil
	}
	// It is on another drive, and so outside.
	return "../" + filepath.Base(path), nil
}

// read is for what other files name. It stays inside the folder, also through symbolic links.
func (f folder) read(name string) ([]byte, error) {
	file, err := os.OpenInRoot(string(f), filepath.FromSlash(name))
	if errors.Is(err, fs.ErrPermission) {
		return nil, err
	} else if err != nil {
		return nil, fs.ErrNotExist
	}
	return readAll(file)
}

func (s *Service) readDocument(ctx context.Context, f *file, p *product, dir folder) error {
	p.OpenAPI = strings.TrimSpace(p.OpenAPI)
	if p.OpenAPI == "" {
		return nil
	}
	if strings.Contains(p.OpenAPI, "://") {
		return errors.New("openapi must be a file's path; for a URL, use openapi_url")
	}
	content, err := readLimited(dir.path(p.OpenAPI))
	if err != nil {
		return err
	}
	name, err := dir.nameOf(dir.path(p.OpenAPI))
	if err != nil {
		return err
	}
	var upload documents.Upload
	if bundle.IsZip(content) {
		upload, err = s.documents.Read(ctx, content, "")
	} else {
		upload, err = s.documents.ReadAmong(ctx, name, content, dir.read)
	}
	if err != nil {
		return err
	}
	for _, warning := range upload.Warnings {
		if !strings.HasPrefix(warning, name) {
			warning = p.OpenAPI + ": " + warning
		}
		f.warnings = append(f.warnings, warning)
	}
	p.upload = &upload
	return nil
}
