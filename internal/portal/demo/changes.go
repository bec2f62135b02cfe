package demo

import (
	"context"
	"strings"
	"time"

	"portico/internal/catalog"
	"portico/internal/documents"
)

const weatherID = "weather"

// These make the weather document's earlier and its next version.
var (
	earlierWeather = strings.NewReplacer(`version: "1.0"`, `version: "0.9"`, "  /alerts/{id}:", "  x-later:", "maximum: 10,", "maximum: 14,", "rain_chance:", "rain:")
	nextWeather    = strings.NewReplacer(`version: "1.0"`, `version: "1.1"`, "  /forecast:", "  /forecasts:")
)

func (s seeder) addChangelog(ctx context.Context) error {
	return s.attachWeather(ctx, strings.NewReplacer(), documents.Publishing{
		Note: "Watches can now be stopped. Forecasts end after ten days, because those beyond were little better than a guess.", Quiet: true,
	})
}

// addPreview leaves a breaking document waiting for review.
func (s seeder) addPreview(ctx context.Context) error {
	return s.attachWeather(ctx, nextWeather, documents.Publishing{Note: "Call `/forecasts` in the place of `/forecast`. The answer is the same.", StageIfBreaking: true})
}

func (s seeder) attachWeather(ctx context.Context, edits *strings.Replacer, how documents.Publishing) error {
	content, err := sampleFiles.ReadFile("weather.yaml")
	if err != nil {
		return err
	}
	_, err = s.app.Documents.Attach(ctx, s.actors[adminID], weatherID, []byte(edits.Replace(string(content))), "", how)
	return err
}

func (s seeder) addDeprecation(ctx context.Context) error {
	now := s.app.Now()
	_, err := s.app.Catalog.Update(ctx, s.actors[adminID], "shipping-v1", catalog.Input{
		DeprecatedAt: text(now.AddDate(0, -1, 0).Format(time.DateOnly)), SunsetAt: text(now.AddDate(0, 3, 0).Format(time.DateOnly)), SuccessorID: text("shipping-v2"),
	})
	return err
}
