package provider

import (
	"slices"
	"strconv"

	"portico/handlers/web"
	"portico/internal/catalog"
	"portico/models"
	view "portico/views/provider"
)

const requestsTab = "/requests"

func mountProductRequests(r web.Routes) {
	const path = products + "/:id" + requestsTab
	r.GET(path, withProduct(func(c *web.Context, p view.Managed) error {
		teams, err := c.App.Accounts.TeamsForSteps(c.Ctx, c.Actor, models.Map(p.ApprovalSteps, func(s models.ApprovalStep) string { return s.TeamID }))
		if err != nil {
			return err
		}
		return c.Page(view.ProductRequests(p, teams))
	}))
	r.POST(path+"/terms", func(c *web.Context) error {
		return update(c, requestsTab, catalog.Input{Terms: c.Sent("terms")}, "Saved.")
	})
	r.POST(path+"/reminder", func(c *web.Context) error {
		form, err := web.Form[reminderForm](c)
		if err != nil {
			return c.Again(c.Under(products)+requestsTab, err)
		}
		return update(c, requestsTab, catalog.Input{RemindAfterDays: models.Some(form.Days)}, "Saved.")
	})
	r.POST(path+"/questions", saveQuestion)
	r.POST(path+"/questions/:question", saveQuestion)
	r.POST(path+"/questions/:question/:edit", func(c *web.Context) error {
		return edit(c, requestsTab, "Saved.", func(p models.Product) catalog.Input {
			i := slices.IndexFunc(p.RequestFields, func(f models.RequestField) bool { return f.ID == c.Param("question") })
			return catalog.Input{RequestFields: models.Some(rearranged(p.RequestFields, i, c.Param("edit")))}
		})
	})
	r.POST(path+"/steps", func(c *web.Context) error {
		return edit(c, requestsTab, "The step is added.", func(p models.Product) catalog.Input {
			return catalog.Input{ApprovalSteps: models.Some(append(slices.Clone(p.ApprovalSteps), postedStep(c)))}
		})
	})
	// A step is named by what it says, so that a page which is out of date changes no other.
	r.POST(path+"/steps/:edit", func(c *web.Context) error {
		return edit(c, requestsTab, "Saved.", func(p models.Product) catalog.Input {
			return catalog.Input{ApprovalSteps: models.Some(rearranged(p.ApprovalSteps, slices.Index(p.ApprovalSteps, postedStep(c)), c.Param("edit")))}
		})
	})
	r.POST(products+"/:id/subscribers", subscribeDirectly)
}

type reminderForm struct {
	Days int `form:"remind_after_days"`
}

func postedStep(c *web.Context) models.ApprovalStep {
	return models.ApprovalStep{Name: c.Posted("name"), TeamID: c.Posted("team_id")}
}

// rearranged deletes an entry, or moves it up.
func rearranged[T any](list []T, i int, edit string) []T {
	list = slices.Clone(list)
	switch {
	case edit == "delete" && i >= 0:
		return slices.Delete(list, i, i+1)
	case edit == "up" && i > 0:
		list[i-1], list[i] = list[i], list[i-1]
	}
	return list
}

func saveQuestion(c *web.Context) error {
	field := models.RequestField{
		ID: "new", Label: c.Posted("label"), Type: models.FieldType(c.Posted("type")), Required: c.Ticked("required").Value, Choices: web.Lines(c.Posted("choices"), "\n"),
	}
	err := catalog.CleanField(&field)
	if models.OneLine(c.Posted("label")) == "" {
		err = models.Invalid("label", "label is required.")
	}
	if err != nil {
		return c.Again(c.Under(products)+requestsTab, err)
	}
	return edit(c, requestsTab, "The question is saved.", func(p models.Product) catalog.Input {
		fields := slices.Clone(p.RequestFields)
		indexOf := func(id string) int {
			return slices.IndexFunc(fields, func(f models.RequestField) bool { return f.ID == id })
		}
		if i := indexOf(c.Param("question")); i >= 0 {
			field.ID = fields[i].ID
			fields[i] = field
		} else {
			field.ID = freeID(field.Label, "question", func(id string) bool { return indexOf(id) >= 0 })
			fields = append(fields, field)
		}
		return catalog.Input{RequestFields: models.Some(fields)}
	})
}

// freeID makes an id from the name where that gives a valid one that is not taken.
func freeID(name, fallback string, taken func(string) bool) string {
	id := catalog.Slugify(name)
	for n := 1; taken(id) || models.CheckID("id", id) != nil; n++ {
		id = fallback + "-" + strconv.Itoa(n)
	}
	return id
}
