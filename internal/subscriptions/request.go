package subscriptions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"portico/internal/keyring"
	"portico/internal/notify"
	"portico/internal/permit"
	"portico/internal/store"
	"portico/models"
)

// Request asks for every pair of its applications and products.
type Request struct {
	ApplicationIDs []string `json:"applications"`
	ProductIDs     []string `json:"api_products"`
	models.Terms
	Plans PlanChoices `json:"plans" doc:"A plan id by product id, in the place of plan_id."`
	// NewApplication says that one of the applications was created for this request.
	NewApplication bool `json:"-"`
}

// PlanChoices holds a plan's id by product id.
type PlanChoices map[string]string

// Subscribe makes all of the subscriptions or none.
func (s *Service) Subscribe(ctx context.Context, actor models.Actor, request Request) ([]models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) ([]models.Subscription, error) { return s.SubscribeIn(tx, request) })
}

// SubscribeIn is Subscribe inside a larger change.
func (s *Service) SubscribeIn(tx *store.Tx, request Request) ([]models.Subscription, error) {
	if err := request.clean(); err != nil {
		return nil, err
	}
	if s.notify.MailEnabled() && !tx.Actor.Verified {
		return nil, models.Forbidden("Verify your e-mail address before you subscribe.")
	}
	applications, applicationsErr := store.All[models.Application](permit.Applications(tx.DB, tx.Actor).Where("id IN ?", request.ApplicationIDs))
	products, productsErr := store.All[models.Product](permit.Products(tx.DB, tx.Actor).Omit("description").
		Preload("Portal", store.WithoutLogo).Preload("Grants").Preload("Notifications").Where("id IN ?", request.ProductIDs))
	if err := models.FirstError(applicationsErr, productsErr); err != nil {
		return nil, err
	}
	applicationByID := models.Index(applications, func(a models.Application) string { return a.ID })
	productByID := models.Index(products, func(p models.Product) string { return p.ID })

	var subs []models.Subscription
	var refused refusals
	for _, applicationID := range request.ApplicationIDs {
		for _, productID := range request.ProductIDs {
			sub := models.Subscription{
				ApplicationID: applicationID, ProductID: productID, Application: applicationByID[applicationID], Product: productByID[productID], Terms: request.Terms,
			}
			sub.PlanID = cmp.Or(request.Plans[productID], sub.PlanID)
			if sub.PlanID == "" && len(sub.Product.Plans) > 0 {
				sub.PlanID = sub.Product.Plans[0].ID
			}
			err := checkPair(sub, request.NewApplication)
			if err == nil {
				err = s.request(tx, &sub)
			}
			if err := refused.add(sub, err); err != nil {
				return nil, err
			}
			subs = append(subs, sub)
		}
	}
	return subs, refused.err(len(subs))
}

func (r *Request) clean() error {
	switch r.ApplicationIDs, r.ProductIDs = models.Unique(r.ApplicationIDs), models.Unique(r.ProductIDs); {
	case len(r.ApplicationIDs) == 0:
		return models.Invalid("applications", "applications must name at least one application.")
	case len(r.ProductIDs) == 0:
		return models.Invalid("api_products", "api_products must name at least one product.")
	case len(r.ApplicationIDs)*len(r.ProductIDs) > models.MaxBatch:
		return models.Invalid("applications", "The batch has more than the limit of %s pairs.", models.Number(models.MaxBatch))
	}
	return cleanTerms(&r.Terms)
}

func cleanTerms(terms *models.Terms) error {
	return models.FirstError(
		models.CleanText("plan_id", &terms.PlanID, models.MaxName),
		models.CleanText("use_case", &terms.UseCase, models.MaxDescription),
		models.CleanText("usage_frequency", &terms.UsageFrequency, models.MaxNote))
}

func checkPair(sub models.Subscription, newApplication bool) error {
	switch product := sub.Product; {
	case sub.Application.ID == "":
		return models.NotFound("Application")
	case product.ID == "":
		return models.NotFound("Product")
	case product.Status != models.ProductPublished:
		return models.Conflict("The product's status is %s; only a published product takes subscriptions.", product.Status)
	case product.Type == models.ProductExternal:
		return models.Invalid("", "The product is external: access to it is not managed here, so it takes no subscriptions.")
	case !product.OpenTo(sub.Application.TeamID):
		return models.Forbidden("The product is not open to the application's team.")
	case !sub.Application.Active:
		return models.Conflict("The application is inactive.")
	case newApplication && !product.AllowApplicationCreation:
		return models.Invalid("new_application", "The product takes existing applications only.")
	}
	return checkPlan(sub.Product, sub.PlanID)
}

func checkPlan(product models.Product, planID string) error {
	if _, found := product.Plan(planID); found || (planID == "" && len(product.Plans) == 0) {
		return nil
	}
	if len(product.Plans) == 0 {
		return models.Invalid("plan_id", "plan_id must be left out: the product has no plans.")
	}
	return models.CheckOneOf("plan_id", planID, models.Map(product.Plans, func(plan models.Plan) string { return plan.ID })...)
}

// refusals collects why pairs are not allowed, so that one error names them all.
type refusals struct {
	first *models.Error
	lines []string
}

// add returns only errors that are not refusals.
func (r *refusals) add(sub models.Subscription, err error) error {
	refusal, known := errors.AsType[*models.Error](err)
	if !known {
		return err
	}
	name := func(name, id string) string {
		if name == "" {
			return models.Excerpt(id, 64)
		}
		return fmt.Sprintf("%s (%s)", name, id)
	}
	r.first = cmp.Or(r.first, refusal)
	r.lines = append(r.lines, name(sub.Application.Name, sub.ApplicationID)+" → "+name(sub.Product.Name, sub.ProductID)+": "+refusal.Message)
	return nil
}

func (r *refusals) err(pairs int) error {
	switch {
	case r.first == nil:
		return nil
	case pairs == 1:
		return r.first
	}
	return &models.Error{Kind: r.first.Kind, Message: "Nothing was subscribed.\n" + strings.Join(r.lines, "\n")}
}

func (s *Service) request(tx *store.Tx, sub *models.Subscription) error {
	if err := s.freePair(tx, *sub); err != nil {
		return err
	}
	developer, err := requester(tx, sub.Application.TeamID)
	if err != nil {
		return err
	}
	waits := sub.Product.ApprovalMode != models.ApproveAuto
	if !waits {
		causes, err := holdsOn(tx.DB, sub.ProductID, sub.Application.TeamID, developer.ID)
		if err != nil {
			return err
		}
		waits = len(causes) > 0
	}
	sub.ID, sub.Status, sub.Sync, sub.Step = models.NewID(), models.StatusNone, models.SyncDone, models.StepAccepted
	sub.Developer, sub.DeveloperID = developer, &developer.ID
	if err := tx.Create(sub).Error; err != nil {
		return err
	}
	if !waits {
		return s.move(tx, sub, step{action: models.ActAutoApprove, party: models.ByTeam, effect: func() error { return s.activate(tx, sub, false) }})
	}
	return s.ask(tx, sub, models.ActRequest, models.ByTeam, sub.Terms)
}

// freePair ends a revoked or expired subscription quietly, and refuses any other that has not ended.
func (s *Service) freePair(tx *store.Tx, pair models.Subscription) error {
	old, found, err := store.Maybe[models.Subscription](store.Whole(tx.DB).Where("application_id = ? AND product_id = ?", pair.ApplicationID, pair.ProductID).Where(store.Live))
	if err != nil || !found {
		return err
	}
	if err := s.settle(tx, &old, models.Portico); err != nil {
		return err
	}
	if !models.Allowed(old.Status, models.ActRequestAgain, models.ByTeam) {
		return models.Conflict("The application already has a subscription to this product; its status is %s.", old.Status)
	}
	return s.move(tx, &old, step{action: models.ActRequestAgain, party: models.ByTeam, reason: "Replaced by a new request."})
}

// requester is the actor, or one of the team's owners when an admin asks on its behalf.
func requester(tx *store.Tx, teamID string) (models.Account, error) {
	if member, err := store.Exists(permit.Membership(tx.DB, teamID, tx.Actor.ID)); err != nil || member {
		return tx.Actor.Account, err
	}
	owner, found, err := store.Maybe[models.Account](permit.EnabledMembers(tx.DB, teamID).Order("members.role DESC, members.created_at"))
	if err == nil && !found {
		err = models.Conflict("The application's team has no enabled account.")
	}
	return owner, err
}

// ask opens an approval for the terms, in the place of any that is open.
func (s *Service) ask(tx *store.Tx, sub *models.Subscription, action models.Action, party models.Party, terms models.Terms) error {
	tell := &notify.Happening{Event: models.EventRequested}
	return s.move(tx, sub, step{action: action, party: party, tell: tell, effect: func() error {
		if err := supersede(tx, sub); err != nil {
			return err
		}
		applicant, err := requester(tx, sub.Application.TeamID)
		if err != nil {
			return err
		}
		approval := &models.Approval{
			ID: models.NewID(), Event: models.ApproveChange, Status: models.ApprovalPending, SubscriptionID: &sub.ID, Terms: terms, AppliedAt: tx.Now,
			ProductID: &sub.ProductID, ResourceID: sub.ProductID, ResourceName: sub.Product.Name, PortalID: sub.Product.PortalID, PortalName: sub.Product.Portal.Name,
			ApplicationID: &sub.ApplicationID, ApplicationName: sub.Application.Name,
			ApplicantID: applicant.ID, ApplicantName: applicant.Name, ApplicantEmail: applicant.Email,
		}
		if sub.Status == models.StatusWaiting {
			approval.Event, sub.Terms = models.ApproveSubscription, terms
			if err := noteHolds(tx, *sub, approval); err != nil {
				return err
			}
		}
		if sub.Product.ApprovalMode == models.ApproveByWebhook {
			tell.DecisionToken = keyring.NewToken("")
			approval.DecisionDigest = new(s.store.Keys.Digest(keyring.ForLink, tell.DecisionToken))
		}
		sub.OpenApproval, tell.Approval = approval, approval
		return tx.Create(approval).Error
	}})
}

func supersede(tx *store.Tx, sub *models.Subscription) (err error) {
	if sub.OpenApproval != nil {
		_, err = finish(tx, sub, models.ResultCancelled, tx.Actor, "The request was edited.")
	}
	return err
}

// activate starts the term and follows the product's credential policy.
func (s *Service) activate(tx *store.Tx, sub *models.Subscription, approved bool) error {
	previous, _, err := store.Maybe[models.Subscription](tx.Where("application_id = ? AND product_id = ? AND subscribed_at IS NOT NULL", sub.ApplicationID, sub.ProductID).Order("id DESC"))
	if err != nil {
		return err
	}
	sub.SubscribedAt, sub.Step = &tx.Now, models.StepAccepted
	// Leaving and coming back must not lengthen a term.
	if sub.SetExpiry(previous.ExpiresAt); previous.ExpiresAt == nil || models.Passed(previous.ExpiresAt, tx.Now) {
		sub.SetExpiry(sub.Product.TermEnd(tx.Now))
	}
	credentialID, err := s.credentials.Issue(tx, *sub)
	sub.Announcement = &models.Announcement{CredentialID: credentialID, Approved: approved}
	return err
}
