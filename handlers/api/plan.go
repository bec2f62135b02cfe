package api

import (
	"portico/internal/subscriptions"
	"portico/internal/wire"
)

type bulkPlan struct {
	subscriptions.Bulk
	PlanID string `json:"plan_id" required:"always"`
}

func mountPlans(r routes) {
	post(r, "/:id/set_plan", "Put a subscription on a plan, as its approver", func(c call, in subscriptions.PlanSetting) (wire.Subscription, error) {
		sub, err := c.Subscriptions.SetPlan(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Subscription{}, err
		}
		return c.subscription(sub), nil
	})
	post(r, "/set_plan", "Put many subscriptions on a plan, each on its own", func(c call, in bulkPlan) (list[subscriptions.Decided], error) {
		all, err := c.Subscriptions.SetPlanOfMany(c.ctx, c.actor, in.Bulk, in.PlanID)
		return listOfAll(all), err
	})
}

type planGiven struct {
	Count int64 `json:"count" doc:"How many subscriptions get the plan. Beyond the first 50, they get it in the background."`
}

func setFirstPlan(c call, in subscriptions.PlanSetting) (planGiven, error) {
	count, err := c.Subscriptions.SetFirstPlan(c.ctx, c.actor, c.id(), in)
	return planGiven{Count: count}, err
}
