package main

import (
	"fmt"
	"strings"

	"portico/internal/portal/apply"
	"portico/models"
)

func printReview(r apply.Reviewed) {
	fmt.Printf("Document of %s: %s, %d breaking\n", models.OneLine(r.Product), models.Count(len(r.Causes), "change"), len(r.Causes.Breaking()))
	if r.NotCompared != "" {
		fmt.Printf("    not compared in full: %s\n", r.NotCompared)
	}
	for _, change := range r.Causes {
		kind := "other"
		if change.Breaking {
			kind = "BREAKING"
		}
		fmt.Printf("    %-8s  %s\n", kind, models.OneLine(change.Line()))
	}
	for _, c := range r.Affected {
		fmt.Printf("    affected  %s, of %s: %s\n", models.OneLine(c.ApplicationName), models.OneLine(c.TeamName), models.OneLine(strings.Join(c.Operations, ", ")))
	}
	for _, c := range r.Unknown {
		fmt.Printf("    unknown   %s, of %s: %s\n", models.OneLine(c.ApplicationName), models.OneLine(c.TeamName), c.Doubt)
	}
	if r.Breaks() && len(r.Affected)+len(r.Unknown) == 0 {
		fmt.Println("    No subscriber has called a broken operation in the last 30 days.")
	}
}
