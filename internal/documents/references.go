package documents

import (
	"context"
	"slices"
	"strings"
	"sync"

	"portico/internal/platform/deadline"
	"portico/internal/reference/bundle"
	"portico/internal/reference/openapi"
	"portico/models"
)

// references keeps parsed documents by digest, the most recently used last.
type references struct {
	mu      sync.Mutex
	entries []cached
	// parsing lets one document be parsed at a time, which bounds the memory that uploads can take.
	parsing chan struct{}
}

type cached struct {
	digest    string
	size      int
	reference *openapi.Reference
}

// maxCachedBytes is of source text; parsed, it takes about four times that.
const maxCachedBytes = 24 << 20

func (r *references) get(digest string) (*openapi.Reference, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := slices.IndexFunc(r.entries, func(c cached) bool { return c.digest == digest })
	if i < 0 {
		return nil, false
	}
	entry := r.entries[i]
	r.entries = append(slices.Delete(r.entries, i, i+1), entry)
	return entry.reference, true
}

// inTurn runs what reads a document. The wait and the work do not count against the request's deadline.
func (r *references) inTurn(ctx context.Context, read func() (Upload, error)) (Upload, error) {
	defer deadline.Pause(ctx)()
	select {
	case r.parsing <- struct{}{}:
		defer func() { <-r.parsing }()
		return read()
	case <-ctx.Done():
		return Upload{}, ctx.Err()
	}
}

func (r *references) parse(file bundle.Result) (Upload, error) {
	digest := models.Digest(file.Content)
	reference, found := r.get(digest)
	if !found {
		var err error
		if reference, err = openapi.Parse(file.Content); err != nil {
			return Upload{}, err
		}
		r.put(cached{digest, len(file.Content), reference})
	}
	// Where bundling has warned of a reference, it has named the file and the line.
	warnings := slices.DeleteFunc(slices.Clone(reference.Warnings), func(warning string) bool {
		return len(file.Warnings) > 0 && strings.Contains(warning, openapi.NotFollowed)
	})
	return Upload{Reference: reference, Warnings: slices.Concat(file.Warnings, warnings), content: file.Content, digest: digest}, nil
}

func (r *references) put(entry cached) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.entries = append(r.entries, entry)
	for i, total := len(r.entries)-1, 0; i >= 0; i-- {
		total += r.entries[i].size
		if total > maxCachedBytes {
			r.entries = slices.Delete(r.entries, 0, i+1)
			break
		}
	}
}
