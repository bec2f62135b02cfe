package models

// Page sizes of every list.
const (
	DefaultPageSize = 20
	MaxPageSize     = 500
)

// ListQuery is what every list takes. Zero values mean the defaults.
type ListQuery struct {
	Page      int    `query:"page" doc:"From 1."`
	PageSize  int    `query:"page_size" doc:"20 by default, at most 500."`
	Search    string `query:"search"`
	OrderBy   string `query:"order_by" doc:"Newest first by default."`
	Direction string `query:"direction" doc:"asc or desc."`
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
