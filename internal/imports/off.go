package imports

import (
	"context"
	"fmt"
	"slices"

	"portico/internal/imports/sheet"
	"portico/internal/platform/store"
	"portico/models"
)

// revived names the rows whose credential would open a product for which another row has it switched off. It comes after confine.
func revived(entries []entry, off []sheet.Row, names directory) (faults []models.LineNote) {
	type denial struct {
		secretKey
		product string
	}
	denied := map[denial]int{}
	for _, row := range off {
		if e, err := names.resolve(row); err == nil && e.Secret != "" {
			denied[denial{e.secret(), e.Product}] = e.Line
		}
	}
	if len(denied) == 0 {
		return nil
	}
	products := map[applicationKey][]string{}
	for _, e := range entries {
		if !slices.Contains(products[e.application()], e.Product) {
			products[e.application()] = append(products[e.application()], e.Product)
		}
	}
	for _, e := range entries {
		opened := products[e.application()]
		if e.Confined {
			opened = []string{e.Product}
		}
		for _, product := range opened {
			if line := denied[denial{e.secret(), product}]; line != 0 {
				message := fmt.Sprintf("Its credential would open %s, for which it is switched off on line %d. Take one of the rows out.", product, line)
				faults = append(faults, models.LineNote{Line: e.Line, Message: message})
			}
		}
	}
	return faults
}

// notesOnOff counts the rows that are switched off, and names those whose credential an earlier import has brought in.
func (s *Service) notesOnOff(ctx context.Context, table sheet.Sheet) ([]models.LineNote, error) {
	if len(table.Off) == 0 {
		return nil, nil
	}
	summary := fmt.Sprintf("Switched off, and not counted: %s of the file's %s.", models.Number(len(table.Off)), models.Count(len(table.Off)+len(table.Rows), "row"))
	notes := []models.LineNote{{Message: summary}}
	digest := func(row sheet.Row) string { return s.store.Keys.CredentialDigest(row.Kind(), row.Username, row.Secret) }
	for rows := range slices.Chunk(table.Off, batchSize) {
		held, err := store.All[owner](s.store.Read(ctx).Table("credential_secrets").Select("digest").Where("digest IN ?", models.Map(rows, digest)))
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			if len(held) > 0 && slices.Contains(held, owner{Digest: digest(row)}) {
				notes = append(notes, models.LineNote{Line: row.Line, Message: `Its credential is in Portico already, and an import ends nothing. End it under "Leaked key".`})
			}
		}
	}
	return notes, nil
}
