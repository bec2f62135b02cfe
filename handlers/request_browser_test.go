package handlers_test

import (
	"testing"

	"github.com/chromedp/chromedp/kb"

	pt "portico/internal/portaltest"
)

func TestARequestGoesThroughAFormAQuestionAndTwoStepsInABrowser(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Product("maps", pt.J{"name": "Maps"})
	e.Account("reviewer", "provider").Create("/teams", pt.J{"name": "Audit"})
	developer := e.Developer("dev")
	admin := e.Browser().SignIn(pt.AdminEmail, pt.Password).Open("/provider/products/maps/requests")
	admin.Click("Add a question").Until(`!document.querySelector(":popover-open [name=choices]").checkVisibility()`).
		Type(":popover-open [name=label]", "Region").Type(":popover-open [name=type]", kb.ArrowDown+kb.ArrowDown).
		Type(":popover-open [name=choices]", "Europe\nAsia").Click("It must be answered").Follow("Add").Shows("One of several choices, required")
	admin.Click("Add a step").Type(":popover-open [name=name]", "Security").Type(":popover-open [name=team_id]", "Audit").Follow("Add").Shows("1. Security", "Audit · Sample Reviewer")
	admin.Click("Add a step").Type(":popover-open [name=name]", "Sales").Follow("Add").Shows("2. Sales")
	admin.Type("[name=terms]", "No **scraping**.").Follow("Save the terms")

	dev := e.Browser().SignIn(developer.Email, pt.Password).Open("/subscribe?product=maps").Shows("No scraping.")
	dev.Type("[name=name]", "Shop").Type("[name='answers.region']", "Asia").Click("I accept these terms").Follow("Request access").Shows("under review")

	admin.Open("/provider/approvals").Shows("Step 1 of 2: Security", "Region", "Asia")
	loaded := admin.Eval("String(performance.timeOrigin)")
	admin.Click("Conversation and background").Shows("It has no other subscription").Type(".conversation textarea", "A small shop.").Click("Save as a note").Shows("Note for approvers")
	admin.Type(".conversation textarea", "Which countries?").Click("Ask the team").Shows("Waiting for their answer")
	checkAccessible(t, admin, "the inbox with a conversation")
	admin.Emulate(1280, "light")

	dev.Open("/subscriptions").Follow("Maps").Shows("Step 1 of 2: Security", "Which countries?", "please answer").
		Type(".conversation textarea", "Japan.").Click("Send to the approvers").Until(`!document.body.innerText.includes("please answer")`)
	pt.Lacks(t, dev.Eval("document.documentElement.outerHTML"), "A small shop")

	e.SignIn(pt.AdminEmail).Get("/provider/approvals").Says("Your turn")
	admin.Click("Approve").Shows("Approved the step Security", "Step 2 of 2: Sales").Until(`!document.querySelector(".htmx-added")`)
	admin.Eval(`document.querySelector("li.approval:last-child details").open = true; document.querySelector("#toast").replaceChildren(); ""`)
	admin.Shows("Japan.").Click("Approve").Shows("Approved the request").Until(`document.querySelector("#waiting").textContent == ""`)
	pt.Equal(t, "the inbox was loaded once", admin.Eval("String(performance.timeOrigin)"), loaded)
	pt.Equal(t, "the subscription", developer.Get("/subscriptions").Pluck("status"), []string{"subscribed"})
}

func TestTimesShowInTheReadersZone(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	e.Browser().InZone("Asia/Tokyo").SignIn(pt.AdminEmail, pt.Password).Open("/provider/audit").Shows("14 Mar 2030, 18:30")
	e.SignIn(pt.AdminEmail).Get("/provider/audit").Says("14 Mar 2030, 09:30 UTC")
}
