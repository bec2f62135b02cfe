package store

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/models"
)

// Listing says how one kind of record is searched and ordered.
type Listing struct {
	// Search holds SQL conditions in which {column} stands for "column holds the
	// search text". [column] is the same for a column that is stored in lower case.
	Search []string
	// Order maps the names that order_by takes to SQL.
	Order Orders
	// Newest is the default order. It is "created_at" when empty.
	Newest string
	// Tiebreak makes every order stable. It is "id" when empty.
	Tiebreak string
	// Unpaged is how many rows a query that asks for no page gets. With more it is refused. Zero means the first page.
	Unpaged int
	// Load adds what only the rows of the page need.
	Load func(*gorm.DB) *gorm.DB
}

// Orders maps a field's name in the API to SQL.
type Orders map[string]string

// Nullable orders by a column with its nulls last in either direction, on which the two databases would differ.
func Nullable(column string) string { return column + " IS NULL, " + column }

// ByName is the listing of records that are known by their name alone.
var ByName = Listing{Search: []string{"{name}"}, Order: Orders{"name": "lower(name)"}}

const (
	// roughCount is how far past its page a rough query counts.
	roughCount = 200
	maxPage    = 1 << 30
)

// List returns one page of the query.
func List[T any](query *gorm.DB, listing Listing, q models.ListQuery) (page models.Page[T], err error) {
	page.Number, page.Size = cmp.Or(q.Page, 1), cmp.Or(q.PageSize, models.DefaultPageSize)
	if page.Number < 1 || page.Number > maxPage {
		return page, models.Invalid("page", "page must be between 1 and %d.", maxPage)
	}
	if page.Size < 1 || page.Size > models.MaxPageSize {
		return page, models.Invalid("page_size", "page_size must be between 1 and the limit of %d.", models.MaxPageSize)
	}
	unpaged := listing.Unpaged > 0 && q.Page == 0 && q.PageSize == 0
	if unpaged {
		page.Size = listing.Unpaged
	}
	order, err := listing.order(q)
	if err != nil {
		return page, err
	}
	if query, err = listing.Match(query.Model(new(T)), q.Search); err != nil {
		return page, err
	}
	query = query.Session(&gorm.Session{})
	offset := (page.Number - 1) * page.Size
	if q.Rough {
		page.Total, page.More, err = CountUpTo(query, offset+max(page.Size, roughCount))
	} else {
		page.Total, err = Count(query)
	}
	if err != nil {
		return page, err
	}
	if unpaged && page.Total > int64(page.Size) {
		return page, models.Invalid("page", "There are more than the limit of %s rows. Narrow the query, or ask for a page.", models.Number(page.Size))
	}
	if listing.Load != nil {
		query = listing.Load(query)
	}
	page.Items, err = All[T](query.Order(order).Limit(page.Size).Offset(offset))
	return page, err
}

// CountUpTo counts no further than the limit, and says whether there are more.
func CountUpTo(query *gorm.DB, limit int) (count int64, more bool, err error) {
	count, err = Count(query.Session(&gorm.Session{NewDB: true}).Table("(?) AS counted", query.Select("1").Limit(limit+1)))
	return min(count, int64(limit)), count > int64(limit), err
}

var (
	likeEscaper    = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)
	searchExpander = strings.NewReplacer("{", "lower(", "}", `) LIKE ? ESCAPE '\'`, "[", "", "]", ` LIKE ? ESCAPE '\'`)
)

// Match narrows the query to rows that hold the search text, in any case.
func (l Listing) Match(query *gorm.DB, search string) (*gorm.DB, error) {
	if err := models.CleanText("search", &search, 200); err != nil || search == "" || len(l.Search) == 0 {
		return query, err
	}
	condition := searchExpander.Replace(strings.Join(l.Search, " OR "))
	pattern := "%" + likeEscaper.Replace(strings.ToLower(search)) + "%"
	return query.Where("("+condition+")", slices.Repeat([]any{pattern}, strings.Count(condition, "?"))...), nil
}

const maxSearchWords = 6

// MatchWords is Match for each word of the search, in any order.
func (l Listing) MatchWords(query *gorm.DB, search string) (_ *gorm.DB, err error) {
	if err := models.CleanText("search", &search, 200); err != nil {
		return query, err
	}
	words := strings.Fields(search)
	for _, word := range words[:min(len(words), maxSearchWords)] {
		if query, err = l.Match(query, word); err != nil {
			return query, err
		}
	}
	return query, nil
}

// OrderNames are the values that order_by takes.
func (l Listing) OrderNames() []string {
	names := append(slices.Collect(maps.Keys(l.Order)), "created_at")
	slices.Sort(names)
	return slices.Compact(names)
}

func (l Listing) order(q models.ListQuery) (string, error) {
	direction := strings.ToLower(cmp.Or(q.Direction, "desc"))
	if err := models.CheckOneOf("direction", direction, "asc", "desc"); err != nil {
		return "", err
	}
	column := cmp.Or(l.Newest, "created_at")
	if q.OrderBy != "" {
		if err := models.CheckOneOf("order_by", q.OrderBy, l.OrderNames()...); err != nil {
			return "", err
		}
		column = cmp.Or(l.Order[q.OrderBy], column)
	}
	return fmt.Sprintf("%s %s, %s %[2]s", column, direction, cmp.Or(l.Tiebreak, "id")), nil
}
