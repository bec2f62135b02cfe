package models

// Page sizes of every list.
const (
	DefaultPageSize = 20
	MaxPageSize     = 500
)

// ListQuery is what every list takes. Zero values mean the defaults.
type ListQuery struct {
	Page      int    `query:"page" positive:"true" doc:"From 1."`
	PageSize  int    `query:"page_size" positive:"true" doc:"20 by default, at most 500."`
	Search    string `query:"search"`
	OrderBy   string `query:"order_by" doc:"Newest first by default."`
	Direction string `query:"direction" doc:"asc or desc." oneof:"asc,desc"`
	// Rough stops counting a little past the page, so that a page costs the same in a list of any length.
	Rough bool
}

// Page is one page of a list.
type Page[T any] struct {
	Items []T
	Paging
}

// Paging places a page in its list.
type Paging struct {
	Number, Size int
	Total        int64
	// More says that counting stopped at Total.
	More bool
}

// PageOf cuts one page out of a list that is in memory.
func PageOf[T any](all []T, number, size int) Page[T] {
	number = min(max(number, 1), len(all)+2)
	start := min((number-1)*size, len(all))
	return Page[T]{Items: all[start:min(start+size, len(all))], Paging: Paging{Number: number, Size: size, Total: int64(len(all))}}
}

// Every reads all pages of a list, by name, for a picker that must reach every item.
func Every[T any](list func(ListQuery) (Page[T], error)) (all []T, err error) {
	for number := 1; ; number++ {
		page, err := list(ListQuery{Page: number, PageSize: MaxPageSize, OrderBy: "name", Direction: "asc"})
		all = append(all, page.Items...)
		if err != nil || len(page.Items) < MaxPageSize {
			return all, err
		}
	}
}
