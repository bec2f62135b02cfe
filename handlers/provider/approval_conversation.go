package provider

import (
	"portico/handlers/web"
	"portico/internal/approvals"
	"portico/models"
	view "portico/views/provider"
	"portico/views/shared"
)

func loadRequest(c *web.Context) (page view.RequestPage, err error) {
	id := c.Param("id")
	if page.Approval, err = c.App.Approvals.Get(c.Ctx, c.Actor, id); err != nil {
		return page, err
	}
	sight, err := c.App.Approvals.Sight(c.Ctx, c.Actor, id)
	if err != nil {
		return page, err
	}
	page.Conversation = shared.Conversation{Side: models.ByApprover, NotesHidden: sight.Asks}
	if page.Status == models.ApprovalPending {
		page.Conversation.Action = c.Under(inbox) + "/messages"
	}
	if page.Conversation.Messages, err = c.App.Approvals.Messages(c.Ctx, c.Actor, id); err != nil {
		return page, err
	}
	if !sight.Present {
		page.Past = true
		return page, nil
	}
	page.Background, err = c.App.Approvals.Background(c.Ctx, c.Actor, id)
	return page, err
}

func showRequest(c *web.Context) error {
	page, err := loadRequest(c)
	if err != nil {
		return err
	}
	return c.PageOrFragment(view.Request(page), view.RequestDetails(page))
}

func writeOnRequest(c *web.Context) error {
	in := approvals.MessageInput{Text: c.Posted("text"), Internal: c.Ticked("internal").Value}
	_, err := c.App.Approvals.Write(c.Ctx, c.Actor, c.Param("id"), in)
	message := "The team is asked."
	if in.Internal {
		message = "The note is saved."
	}
	if !c.Partial() {
		return c.Back(c.Under(inbox), err, message)
	}
	if err != nil {
		return err
	}
	page, err := loadRequest(c)
	if err != nil {
		return err
	}
	return c.Page(view.Written(page, message))
}
