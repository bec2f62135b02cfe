package gateway

import (
	"context"
	"fmt"
	"strings"

	"portico/internal/gateway/adapter"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Check is the result of asking a gateway something.
type Check struct {
	OK       bool     `json:"ok"`
	Message  string   `json:"message"`
	Warnings []string `json:"warnings" doc:"What works, but perhaps not as the operator expects."`
}

func newCheck(failure error, success string) Check {
	if failure != nil {
		return Check{Message: failure.Error(), Warnings: []string{}}
	}
	return Check{OK: true, Message: success, Warnings: []string{}}
}

// TestConnection asks whether the gateway answers and accepts the token.
func (s *Service) TestConnection(ctx context.Context, actor models.Actor, id string) (Check, error) {
	g, err := s.Gateway(ctx, actor, id)
	if err != nil {
		return Check{}, err
	}
	remote, err := s.connect(g)
	if err != nil {
		return Check{}, err
	}
	return newCheck(remote.Ping(ctx), "The gateway answers and accepts Portico."), nil
}

// CheckBinding asks whether a product's route or service is set up to enforce access.
func (s *Service) CheckBinding(ctx context.Context, actor models.Actor, productID string) (Check, error) {
	if err := actor.NeedAdmin(); err != nil {
		return Check{}, err
	}
	product, err := store.One[models.Product](permit.Products(s.store.Read(ctx), actor).Where("id = ?", productID), "Product")
	if err != nil {
		return Check{}, err
	}
	if product.GatewayID == nil {
		return Check{}, models.Conflict("The product is not bound to a gateway.")
	}
	g, err := s.Gateway(ctx, actor, *product.GatewayID)
	if err != nil {
		return Check{}, err
	}
	remote, err := s.connect(g)
	if err != nil {
		return Check{}, err
	}
	success := "The target exists and lets only subscribers in."
	if g.Type == models.GatewayPipeline {
		success = "The pipeline answers. What it enforces is up to the pipeline."
	}
	target := adapter.Target{Name: product.GatewayTarget, Auth: product.Auth}
	for _, plan := range product.Plans {
		target.HighestRate = max(target.HighestRate, plan.RateLimitPerSecond)
	}
	findings, failure := remote.CheckTarget(ctx, target)
	check := newCheck(failure, success)
	if failure == nil && len(findings.Faults) > 0 {
		check.OK, check.Message = false, strings.Join(firstFew(findings.Faults), " ")
	}
	check.Warnings = append(check.Warnings, firstFew(findings.Warnings)...)
	return check, nil
}

const maxFindings = 10

func firstFew(findings []string) []string {
	findings = models.Unique(findings)
	if more := len(findings) - maxFindings; more > 0 {
		return append(findings[:maxFindings], fmt.Sprintf("There are %d more like these.", more))
	}
	return findings
}
