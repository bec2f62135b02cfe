package usage

import (
	"portico/internal/platform/store"
	"portico/models"
)

// batch is what one transaction writes.
type batch struct {
	readings []reading
	refusals refusalRows
}

// reading is what was taken from a meter, beside its tallies.
type reading struct {
	meter      *Meter
	operations []operationTally
	use        quotaUse
}

// incarnations are by the id of each product that exists.
type incarnations map[string]string

func (known incarnations) has(id, incarnation string) bool {
	present, exists := known[id]
	return exists && present == incarnation
}

func (b *batch) products(tx *store.Tx) (incarnations, error) {
	ids := models.Map(b.readings, func(r reading) string { return r.meter.count.ProductID })
	for key := range b.refusals {
		ids = append(ids, key.ProductID)
	}
	products, err := store.All[models.Product](tx.Select("id", "incarnation").Where("id IN ?", models.Unique(ids)))
	known := incarnations{}
	for _, product := range products {
		known[product.ID] = product.Incarnation
	}
	return known, err
}

// save returns the pairs' totals. It drops the counts of products that have been deleted meanwhile.
func (b *batch) save(tx *store.Tx) (map[pair]models.QuotaCount, error) {
	products, err := b.products(tx)
	if err != nil {
		return nil, err
	}
	var calls callRows
	var kept []reading
	operations := operationRows{}
	for _, r := range b.readings {
		if m := r.meter; products.has(m.count.ProductID, m.incarnation) {
			calls.add(m.pair(), m.taken)
			operations.add(m.pair(), r.operations)
			kept = append(kept, r)
		}
	}
	totals, err := calls.save(tx)
	if err != nil {
		return nil, err
	}
	if err := operations.save(tx); err != nil {
		return nil, err
	}
	if err := b.refusals.save(tx, products); err != nil {
		return nil, err
	}
	var mails []models.TeamMail
	for _, r := range kept {
		mails = append(mails, r.use.warnings(r.meter.pair(), totals[r.meter.pair()])...)
	}
	return totals, tx.MailTeams(mails)
}
