package documents

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"portico/internal/platform/jobs"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/models"

	"gorm.io/gorm"
)

const (
	fetchEvery   = time.Hour
	maxRedirects = 5
)

type fetchJob struct {
	ProductID string `json:"product_id"`
}

func (fetchJob) Kind() string { return "fetch_document" }

// Queue is a destination's, and so is polled only while it has jobs.
func (fetchJob) Queue() jobs.Queue { return jobs.Documents.For("all") }

// Sweep starts the fetches that are due.
func (s *Service) Sweep(ctx context.Context) error {
	due := func(db *gorm.DB) *gorm.DB {
		return db.Where("fetch_due_at <= ? AND status <> 'retired'", s.store.Now())
	}
	start := func(tx *store.Tx, p models.Product) error {
		tx.Enqueue(fetchJob{ProductID: p.ID})
		return tx.Model(&p).UpdateColumn("fetch_due_at", tx.Now.Add(fetchEvery)).Error
	}
	return store.Backlog[models.Product]{Name: "fetch documents", Due: due, Key: "id", Handle: start}.Drain(ctx, s.store)
}

func (s *Service) workFetch(ctx context.Context, job fetchJob) error {
	product, found, err := store.Maybe[models.Product](s.store.Read(ctx).Where("id = ? AND openapi_url <> ''", job.ProductID))
	if err != nil || !found {
		return err
	}
	_, err = s.fetch(ctx, models.Portico, product)
	return err
}

// Refresh fetches a product's openapi_url now. A failure to fetch is no error: the product keeps its document, and says why.
func (s *Service) Refresh(ctx context.Context, actor models.Actor, id string) (Outcome, error) {
	offer, err := s.catalog.Managed(ctx, actor, id)
	if err != nil {
		return Outcome{}, err
	}
	if offer.OpenAPIURL == "" {
		return Outcome{}, models.Conflict("The product has no openapi_url.")
	}
	return s.fetch(ctx, actor, offer.Product)
}

// fetchIfNew spares whoever has just set the URL the wait for the worker, which makes up for any error here.
func (s *Service) fetchIfNew(ctx context.Context, actor models.Actor, product models.Product) {
	if product.OpenAPIURL == "" || product.FetchedAt != nil {
		return
	}
	if _, err := s.fetch(ctx, actor, product); err != nil {
		s.store.Log.Warn("a document was not fetched, and is left to the worker", "product", product.ID, "error", err)
	}
}

func (s *Service) fetch(ctx context.Context, actor models.Actor, seen models.Product) (_ Outcome, err error) {
	upload, failure := s.download(ctx, seen.OpenAPIURL)
	if ctx.Err() != nil {
		return Outcome{}, context.Cause(ctx)
	}
	var review Review
	if failure == nil {
		if review, err = s.Review(ctx, seen.ID, upload); err != nil {
			return Outcome{}, err
		}
	}
	err = s.store.Write(ctx, actor, func(tx *store.Tx) error {
		product, found, err := store.Maybe[models.Product](tx.Where("id = ? AND openapi_url = ?", seen.ID, seen.OpenAPIURL))
		if err != nil || !found {
			return err
		}
		product.FetchedAt = &tx.Now
		product.FetchDueAt = new(tx.Now.Add(fetchEvery))
		product.FetchError = ""
		if failure != nil {
			product.FetchError = models.Shorten(failure.Error(), 1000)
		}
		if err := tx.Model(&product).Select("fetched_at", "fetch_due_at", "fetch_error").UpdateColumns(&product).Error; err != nil {
			return err
		}
		if failure != nil {
			s.store.Log.Warn("a document was not fetched, and the last good one is kept", "product", product.ID, "error", failure)
			return nil //nolint:nilerr // The failure is stored with the product.
		}
		return s.attach(tx, product, upload, review, Publishing{})
	})
	return Outcome{Review: review, Warnings: upload.Warnings}, err
}

// download follows redirects itself, so that the guard judges each address. A fragment names the root of a zip.
func (s *Service) download(ctx context.Context, address string) (Upload, error) {
	target, err := url.Parse(address)
	if err != nil {
		return Upload{}, err
	}
	root := target.Fragment
	header := http.Header{"Accept": {"application/json, application/yaml, */*"}}
	for range maxRedirects + 1 {
		reply, err := s.client.Do(ctx, outbound.Request{Method: http.MethodGet, URL: target.String(), Header: header, MaxReply: models.MaxDocumentBytes + 1})
		switch location := reply.Header.Get("Location"); {
		case err != nil:
			return Upload{}, fmt.Errorf("the URL could not be fetched: %w", err)
		case len(reply.Body) > models.MaxDocumentBytes:
			return Upload{}, errors.New("the file is larger than the limit of 20 MiB")
		case reply.OK():
			upload, err := s.Read(ctx, reply.Body, root)
			if problem, ok := errors.AsType[*models.Error](err); ok && problem.Field == "root" {
				err = fmt.Errorf("%w Name it at the end of the URL, after a #", err)
			}
			return upload, err
		case reply.Status/100 != 3 || location == "":
			return Upload{}, fmt.Errorf("the server answered %d %s", reply.Status, http.StatusText(reply.Status))
		default:
			if target, err = target.Parse(location); err != nil || s.client.Guard.CheckURL("", target.String()) != nil {
				return Upload{}, errors.New("the server redirects to an address that is refused")
			}
		}
	}
	return Upload{}, fmt.Errorf("the server redirects more than %d times", maxRedirects)
}
