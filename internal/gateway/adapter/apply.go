package adapter

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"portico/models"
)

// session is the Applier of a ConsumerGateway.
type session struct {
	connection Connection
	admin      *Admin
	api        API
	reached    bool
}

// Apply first takes consumers off the targets that they may no longer reach, then brings the consumers
// up to date, then admits them. A failure that concerns one target, consumer or credential holds up no other.
func (s *session) Apply(ctx context.Context, state State) (Report, error) {
	s.admin.Secrets = state.Secrets(s.connection)
	// Every 404 below reads as "already gone", which only the real Admin API may say.
	if !s.reached {
		if err := s.api.Reach(ctx); err != nil {
			return Report{}, err
		}
		s.reached = true
	}
	p := push{api: s.api, grants: state.Grants, report: Report{Outcomes: make([]Outcome, len(state.Grants))}}
	consumers := consumersOf(s.connection, state)
	p.own, p.exclusive = consumers[0], consumers[1:]
	err := p.run(ctx)
	if errors.Is(err, errWouldWrite) {
		return Report{Changed: true}, nil
	}
	p.report.Changed = s.admin.Wrote
	return p.report, err
}

// push is one Apply under way.
type push struct {
	api       API
	grants    []Grant
	own       Consumer
	exclusive []Consumer
	report    Report
}

func (p *push) run(ctx context.Context) error {
	for _, consumer := range p.exclusive {
		if err := p.charge(on(consumer.Target), p.exclude(ctx, consumer)); err != nil {
			return err
		}
	}
	// The application's own comes last, because adding a name to it can be slow.
	for _, consumer := range append(slices.Clip(p.exclusive), p.own) {
		refused, err := p.api.Put(ctx, consumer)
		p.report.Refused = append(p.report.Refused, refused...)
		if err := p.charge(on(consumer.Target), err); err != nil {
			return err
		}
	}
	for _, grant := range p.own.Grants {
		same := func(other Grant) bool { return other.Access && other.Target.Name == grant.Target.Name }
		if err := p.charge(same, p.admit(ctx, grant)); err != nil {
			return err
		}
	}
	return nil
}

// on selects the grants on a target, or all of them if it is empty.
func on(target string) func(Grant) bool {
	return func(grant Grant) bool { return target == "" || grant.Target.Name == target }
}

// charge puts a step's failure on the grants that it concerns. It returns one that concerns the whole gateway.
func (p *push) charge(concerns func(Grant) bool, err error) error {
	failure, known := errors.AsType[*Failure](err)
	if !known || failure.Cause == Unreachable || failure.Cause == TokenRefused {
		return err
	}
	for i, grant := range p.grants {
		if p.report.Outcomes[i].Failure == nil && concerns(grant) {
			p.report.Outcomes[i].Failure = failure
		}
	}
	return nil
}

func (p *push) exclude(ctx context.Context, exclusive Consumer) error {
	if len(exclusive.Grants) > 0 {
		return nil
	}
	var excluded []string
	if !slices.ContainsFunc(p.own.Grants, on(exclusive.Target)) {
		excluded = append(excluded, p.own.Name)
	}
	return p.api.Exclude(ctx, exclusive.Target, append(excluded, exclusive.Name))
}

func (p *push) admit(ctx context.Context, grant Grant) error {
	admitted := []string{p.own.Name}
	for _, consumer := range p.exclusive {
		if consumer.Target == grant.Target.Name && len(consumer.Grants) > 0 {
			admitted = append(admitted, consumer.Name)
		}
	}
	entrances, unfit := p.api.Entrances(ctx, grant.Target.Name, false)
	if len(entrances) > 0 {
		unfit = cmp.Or(checkEntrances(grant.Target, entrances), unfit)
	}
	kinds := kindsOf(entrances)
	// The consumer may hold such a credential for another product, and it must not open this one.
	if slices.ContainsFunc(kinds, func(kind models.CredentialKind) bool { return !grant.Target.Auth.Accepts(kind) }) {
		if err := p.api.Exclude(ctx, grant.Target.Name, admitted); err != nil {
			return err
		}
	}
	if unfit != nil {
		return unfit
	}
	if err := p.api.Admit(ctx, grant, admitted); err != nil {
		return err
	}
	return p.checkCredentials(grant, kinds)
}

func (p *push) checkCredentials(grant Grant, kinds []models.CredentialKind) error {
	usable := len(grant.Credentials) == 0
	for _, credential := range grant.Credentials {
		if !slices.Contains(kinds, credential.Kind) {
			continue
		}
		usable = true
		if i := slices.IndexFunc(p.report.Refused, func(r Refused) bool { return r.CredentialID == credential.ID }); i >= 0 {
			return p.report.Refused[i].Failure
		}
	}
	if usable {
		return nil
	}
	return &Failure{UnsupportedCredentials, "The application has only credentials of kinds that this gateway cannot check.",
		"Create a credential of this kind: " + strings.Join(models.Map(kinds, models.CredentialKind.Label), " or ") + "."}
}
