package models

import (
	"fmt"
	"slices"
	"strings"
)

// Action is something that happens to a subscription.
type Action string

const (
	ActRequest       Action = "request"
	ActAutoApprove   Action = "auto_approve"
	ActAccept        Action = "accept"
	ActReject        Action = "reject"
	ActEdit          Action = "edit"
	ActChange        Action = "change"
	ActAcceptChange  Action = "accept_change"
	ActRejectChange  Action = "reject_change"
	ActEditToAuto    Action = "edit_to_auto"
	ActGrant         Action = "grant"
	ActAcceptStep    Action = "accept_step"
	ActAskRenewal    Action = "ask_renewal"
	ActAcceptRenewal Action = "accept_renewal"
	ActRejectRenewal Action = "reject_renewal"
	ActSuspend       Action = "suspend"
	ActResume        Action = "resume"
	ActRenew         Action = "renew"
	ActSetExpiry     Action = "set_expiry"
	ActSetPlan       Action = "set_plan"
	ActExpire        Action = "expire"
	ActRevoke        Action = "revoke"
	ActRequestAgain  Action = "request_again"
	ActCancel        Action = "cancel"
	ActUnsubscribe   Action = "unsubscribe"
	ActRetire        Action = "retire"
)

// Party is a set of those who may take an action.
type Party uint8

const (
	ByTeam Party = 1 << iota
	ByApprover
	ByPortico
)

func (p Party) String() string {
	var names []string
	for i, name := range []string{"the application's team", "an approver", "Portico"} {
		if p&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " or ")
}

// Transition is one row of the lifecycle. An empty To leaves the status as it is.
type Transition struct {
	Action Action
	// Verb completes "Cannot … a subscription".
	Verb string
	By   Party
	From []Status
	To   Status
}

var (
	fromNone       = []Status{StatusNone}
	fromWaiting    = []Status{StatusWaiting}
	fromSubscribed = []Status{StatusSubscribed}
	fromRunning    = []Status{StatusSubscribed, StatusSuspended}
	fromLive       = []Status{StatusWaiting, StatusSubscribed, StatusSuspended, StatusRevoked, StatusExpired}
)

// Transitions is the whole lifecycle. The buttons, the API's 409s and the diagram in the docs come from it.
var Transitions = []Transition{
	{ActRequest, "request", ByTeam, fromNone, StatusWaiting},
	{ActAutoApprove, "request in auto mode", ByTeam, fromNone, StatusSubscribed},
	{ActGrant, "grant", ByApprover, fromNone, StatusSubscribed},
	{ActAcceptStep, "approve a step of", ByApprover, []Status{StatusWaiting, StatusSubscribed}, ""},
	{ActAccept, "approve", ByApprover, fromWaiting, StatusSubscribed},
	{ActReject, "reject", ByApprover, fromWaiting, StatusRejected},
	{ActEdit, "edit", ByTeam, fromWaiting, ""},
	{ActEditToAuto, "edit", ByTeam, fromWaiting, StatusSubscribed},
	{ActChange, "ask for a change to", ByTeam, fromSubscribed, ""},
	{ActAcceptChange, "approve a change to", ByApprover, fromSubscribed, ""},
	{ActRejectChange, "reject a change to", ByApprover, fromSubscribed, ""},
	{ActAskRenewal, "ask to renew", ByTeam, fromSubscribed, ""},
	{ActAcceptRenewal, "approve the renewal of", ByApprover, fromSubscribed, ""},
	{ActRejectRenewal, "reject the renewal of", ByApprover, fromSubscribed, ""},
	{ActRenew, "renew", ByApprover, fromSubscribed, ""},
	{ActSetExpiry, "set the expiry of", ByApprover, fromRunning, ""},
	{ActSetPlan, "set the plan of", ByApprover, fromRunning, ""},
	{ActSuspend, "suspend", ByApprover, fromSubscribed, StatusSuspended},
	{ActResume, "resume", ByApprover, []Status{StatusSuspended}, StatusSubscribed},
	{ActExpire, "expire", ByPortico, fromRunning, StatusExpired},
	{ActRevoke, "revoke", ByApprover | ByTeam, fromRunning, StatusRevoked},
	{ActRequestAgain, "request again", ByTeam, []Status{StatusRevoked, StatusExpired}, StatusCancelled},
	{ActCancel, "cancel", ByApprover | ByTeam, fromLive, StatusCancelled},
	{ActUnsubscribe, "unsubscribe", ByPortico, fromLive, StatusCancelled},
	{ActRetire, "retire", ByPortico, fromLive, StatusRetired},
}

// Next returns the status after the action, or why the party may not take it now.
func Next(from Status, action Action, party Party) (Status, error) {
	i := slices.IndexFunc(Transitions, func(t Transition) bool { return t.Action == action })
	if i < 0 {
		return from, fmt.Errorf("no transition for action %q", action)
	}
	switch t := Transitions[i]; {
	case t.By&party == 0:
		return from, Forbidden("Only %s can %s a subscription.", t.By, t.Verb)
	case !slices.Contains(t.From, from):
		return from, Conflict("Cannot %s a subscription whose status is %s.", t.Verb, from)
	case t.To == "":
		return from, nil
	default:
		return t.To, nil
	}
}

// Allowed reports whether the party may take the action from that status.
func Allowed(from Status, action Action, party Party) bool {
	_, err := Next(from, action, party)
	return err == nil
}
