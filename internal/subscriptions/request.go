package subscriptions

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Request asks for every pair of its applications and products.
type Request struct {
	ApplicationIDs []string `json:"applications" required:"always"`
	ProductIDs     []string `json:"api_products" required:"always"`
	models.RequestDetails
	models.Consent
	// AnswersTo holds a form's answers by product id, in the place of Answers.
	AnswersTo map[string]models.Answers `json:"-"`
	Plans     PlanChoices               `json:"plans" doc:"A plan id by product id, in the place of plan_id."`
	// NewApplication says that one of the applications was created for this request.
	NewApplication bool `json:"-"`
}

// PlanChoices holds a plan's id by product id.
type PlanChoices map[string]string

// Subscribe makes all of the subscriptions or none.
func (s *Service) Subscribe(ctx context.Context, actor models.Actor, request Request) ([]models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) ([]models.Subscription, error) { return s.SubscribeIn(tx, request) })
}

// SubscribeIn is Subscribe inside a larger change, which may be run anew: see store.GiveWay.
func (s *Service) SubscribeIn(tx *store.Tx, request Request) ([]models.Subscription, error) {
	if err := request.clean(); err != nil {
		return nil, err
	}
	if err := s.needVerified(tx.Actor); err != nil {
		return nil, err
	}
	applications, err := store.All[models.Application](permit.Applications(tx.DB, tx.Actor).Where("id IN ?", request.ApplicationIDs))
	if err != nil {
		return nil, err
	}
	products, err := store.All[models.Product](requestable(tx).Where("id IN ?", request.ProductIDs))
	if err != nil {
		return nil, err
	}
	if len(products) == len(request.ProductIDs) {
		if err := refuseStrayAnswers(request.Answers.Values(), products...); err != nil {
			return nil, err
		}
	}
	applicationByID := models.Index(applications, func(a models.Application) string { return a.ID })
	productByID := models.Index(products, func(p models.Product) string { return p.ID })

	var subs []models.Subscription
	var refused refusals
	for _, applicationID := range request.ApplicationIDs {
		for _, productID := range request.ProductIDs {
			if err := s.store.GiveWay(tx); err != nil {
				return nil, err
			}
			sub := models.Subscription{
				ApplicationID: applicationID, ProductID: productID, Application: applicationByID[applicationID], Product: productByID[productID], Terms: request.RequestDetails,
			}
			sub.PlanID, sub.Answers = planOrFirst(sub.Product, cmp.Or(request.Plans[productID], sub.PlanID)), cmp.Or(request.AnswersTo[productID], sub.Answers)
			sub, err := s.request(tx, sub, request.Consent, request.NewApplication)
			if err := refused.add(sub, err); err != nil {
				return nil, err
			}
			subs = append(subs, sub)
		}
	}
	return subs, refused.err(len(subs))
}

func (s *Service) needVerified(actor models.Actor) error {
	if s.notify.MailEnabled() && !actor.Verified {
		return models.Forbidden("Verify your e-mail address before you subscribe.")
	}
	return nil
}

// requestable are the products that the actor sees, with what a request needs of them.
func requestable(tx *store.Tx) *gorm.DB {
	return forRequest(permit.Products(tx.DB, tx.Actor))
}

// forRequest loads what a request needs of its product.
func forRequest(products *gorm.DB) *gorm.DB {
	return products.Omit("description", "terms_text").
		Preload("Portal", store.WithoutLogo).Preload("Grants").Preload("Notifications")
}

func (r *Request) clean() error {
	r.ApplicationIDs, r.ProductIDs = models.Unique(r.ApplicationIDs), models.Unique(r.ProductIDs)
	switch {
	case len(r.ApplicationIDs) == 0:
		return models.Invalid("applications", "applications must name at least one application.")
	case len(r.ProductIDs) == 0:
		return models.Invalid("api_products", "api_products must name at least one product.")
	case len(r.ApplicationIDs)*len(r.ProductIDs) > models.MaxBatch:
		return models.Invalid("applications", "The batch has more than the limit of %s pairs.", models.Number(models.MaxBatch))
	}
	return cleanDetails(&r.RequestDetails)
}

func cleanDetails(details *models.RequestDetails) error {
	return models.FirstError(
		models.CleanText("plan_id", &details.PlanID, models.MaxName),
		models.CleanText("use_case", &details.UseCase, models.MaxDescription),
		models.CleanText("usage_frequency", &details.UsageFrequency, models.MaxNote))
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
	case !permit.OpenTo(product, sub.Application.TeamID):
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

func planOrFirst(product models.Product, planID string) string {
	if planID == "" && len(product.Plans) > 0 {
		return product.Plans[0].ID
	}
	return planID
}

func (s *Service) request(tx *store.Tx, sub models.Subscription, consent models.Consent, newApplication bool) (_ models.Subscription, err error) {
	if sub.Answers, err = cleanAnswers(sub.Product, sub.Answers.Values()); err != nil {
		return sub, err
	}
	if err := needConsent(sub.Product, consent); err != nil {
		return sub, err
	}
	if sub, err = s.create(tx, sub, newApplication); err != nil {
		return sub, err
	}
	if err := tx.ConfirmMember(sub.Application.TeamID); err != nil {
		return sub, err
	}
	st := step{action: models.ActRequest, party: models.ByTeam, details: sub.Terms, needsApproval: true, event: models.EventRequested}
	atOnce, err := approvedAtOnce(tx.DB, sub, sub.PlanID, sub.Developer.ID)
	if err != nil {
		return sub, err
	}
	if atOnce {
		st = step{action: models.ActAutoApprove, party: models.ByTeam}
	}
	if sub, err = recordConsent(tx, sub); err != nil {
		return sub, err
	}
	return s.move(tx, sub, st)
}

// approvedAtOnce is true in auto mode, unless a hold makes the account's request wait.
func approvedAtOnce(db *gorm.DB, sub models.Subscription, planID, accountID string) (bool, error) {
	if sub.Product.ModeOf(planID) != models.ApproveAuto {
		return false, nil
	}
	causes, err := holdsOn(db, sub.ProductID, sub.Application.TeamID, accountID)
	if err != nil || len(causes) > 0 {
		return false, err
	}
	held, err := heldBefore(db, sub, accountID)
	return !held, err
}

// create stores a subscription that has no status yet.
func (s *Service) create(tx *store.Tx, sub models.Subscription, newApplication bool) (models.Subscription, error) {
	if err := checkPair(sub, newApplication); err != nil {
		return sub, err
	}
	if err := s.freePair(tx, sub); err != nil {
		return sub, err
	}
	developer, err := requester(tx, sub.Application.TeamID)
	if err != nil {
		return sub, err
	}
	sub.ID, sub.Status, sub.Sync, sub.Step = models.NewID(), models.StatusNone, models.SyncDone, models.StepAccepted
	sub.Developer, sub.DeveloperID = developer, &developer.ID
	err = tx.Create(&sub).Error
	return sub, err
}

// freePair ends a revoked or expired subscription quietly, and refuses any other that has not ended.
func (s *Service) freePair(tx *store.Tx, pair models.Subscription) error {
	old, found, err := store.Maybe[models.Subscription](store.WithDetails(tx.DB).Where("application_id = ? AND product_id = ?", pair.ApplicationID, pair.ProductID).Where(store.Live))
	if err != nil || !found {
		return err
	}
	old, err = s.settle(tx, old, models.Portico)
	if err != nil {
		return err
	}
	if !models.Allowed(old.Status, models.ActRequestAgain, models.ByTeam) {
		return models.Conflict("The application already has a subscription to this product; its status is %s.", old.Status)
	}
	_, err = s.move(tx, old, step{action: models.ActRequestAgain, party: models.ByTeam, reason: "Replaced by a new request."})
	return err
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
