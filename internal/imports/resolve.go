package imports

import (
	"fmt"
	"slices"
	"strings"

	"portico/internal/imports/sheet"
	"portico/models"
)

// entry is a row whose product and plan are ids.
type entry struct {
	sheet.Row
	// Confined keeps its credential to its own subscription.
	Confined bool `json:"confined,omitempty"`
	// Alone is true if the file lists its credential for one product only, and Wider if the credential will open more than is listed.
	Alone bool `json:"-"`
	Wider bool `json:"-"`
}

// directory finds products by id, and else by slug or name in any case.
type directory struct {
	byID   map[string]models.Product
	byName map[string][]string
}

func newDirectory(products []models.Product) directory {
	d := directory{byID: models.Index(products, func(p models.Product) string { return p.ID }), byName: map[string][]string{}}
	for _, p := range products {
		for _, name := range models.Unique(models.Map([]string{p.ID, p.Slug, p.Name, p.Title()}, strings.ToLower)) {
			d.byName[name] = append(d.byName[name], p.ID)
		}
	}
	return d
}

func (d directory) resolve(row sheet.Row) (entry, error) {
	if _, isID := d.byID[row.Product]; !isID {
		switch ids := d.byName[strings.ToLower(row.Product)]; len(ids) {
		case 0:
			return entry{}, models.Invalid("product", "product %q is not the id, the slug or the name of any product.", row.Product)
		case 1:
			row.Product = ids[0]
		default:
			return entry{}, models.Invalid("product", "product %q fits several. Write one of their ids: %s.", row.Product, models.Excerpt(strings.Join(ids, ", "), 200))
		}
	}
	plans := d.byID[row.Product].Plans
	if _, isID := d.byID[row.Product].Plan(row.Plan); !isID && row.Plan != "" {
		named := slices.DeleteFunc(slices.Clone(plans), func(p models.Plan) bool {
			return !strings.EqualFold(p.ID, row.Plan) && !strings.EqualFold(p.Name, row.Plan)
		})
		if len(named) == 1 {
			row.Plan = named[0].ID
		}
	}
	return entry{Row: row}, nil
}

type (
	applicationKey struct{ email, name string }
	pairKey        struct {
		applicationKey
		product string
	}
	secretKey struct{ username, secret string }
)

func (e entry) application() applicationKey { return applicationKey{e.Email, e.Application} }
func (e entry) pair() pairKey               { return pairKey{e.application(), e.Product} }
func (e entry) secret() secretKey           { return secretKey{e.Username, e.Secret} }

// agree names the rows that give a subscription another plan or expiry than an earlier row.
func agree(entries []entry) (faults []models.LineNote) {
	first := map[pairKey]*entry{}
	for i, e := range entries {
		earlier, repeated := first[e.pair()]
		if !repeated {
			first[e.pair()] = &entries[i]
		} else if earlier.Plan != e.Plan || !models.SameMoment(earlier.ExpiresAt, e.ExpiresAt) {
			faults = append(faults, models.LineNote{Line: e.Line, Message: fmt.Sprintf("Line %d has the same application and product, with another plan or expires_at.", earlier.Line)})
		}
	}
	return faults
}

// confine keeps an import from widening access. A credential opens all of its application's subscriptions, so one that is
// listed for a single product is kept to that, if the application has other credentials for other products.
func confine(entries []entry) {
	ofSecret, ofApplication := map[secretKey]int{}, map[applicationKey]int{}
	type use struct {
		secretKey
		product string
	}
	seenUse, seenPair := map[use]bool{}, map[pairKey]bool{}
	for _, e := range entries {
		if u := (use{e.secret(), e.Product}); e.Secret != "" && !seenUse[u] {
			seenUse[u] = true
			ofSecret[e.secret()]++
		}
		if e.Secret != "" && !seenPair[e.pair()] {
			seenPair[e.pair()] = true
			ofApplication[e.application()]++
		}
	}
	for i, e := range entries {
		listed := ofSecret[e.secret()]
		partly := listed < ofApplication[e.application()]
		entries[i].Alone, entries[i].Confined, entries[i].Wider = listed == 1, listed == 1 && partly, listed > 1 && partly
	}
}
