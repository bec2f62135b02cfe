package models

import "time"

// GatewayType picks the adapter.
type GatewayType string

const (
	GatewayAPISIX   GatewayType = "apisix"
	GatewayKong     GatewayType = "kong"
	GatewayPipeline GatewayType = "pipeline"
)

// GatewayTypes lists every type.
var GatewayTypes = []GatewayType{GatewayAPISIX, GatewayKong, GatewayPipeline}

// Gateway is one that Portico pushes subscriptions to.
type Gateway struct {
	ID            string
	Name          string
	Type          GatewayType
	URL           string
	Token         Sealed
	SigningSecret Sealed
	// ComparedAt, CompareError and Repairs describe the latest search for drift.
	ComparedAt   time.Time
	CompareError string
	Repairs      int
	CreatedAt    time.Time
}

// PlacementState is how far a push has come.
type PlacementState string

const (
	PlacementPending PlacementState = "pending"
	// PlacementDeferred waits for a pipeline's callback.
	PlacementDeferred PlacementState = "deferred"
	PlacementFailed   PlacementState = "failed"
	PlacementDone     PlacementState = "done"
)

// Placement says that a gateway's target holds, or may hold, something of a subscription.
type Placement struct {
	SubscriptionID string `gorm:"primaryKey"`
	GatewayID      string `gorm:"primaryKey"`
	Target         string `gorm:"primaryKey"`
	ApplicationID  string
	State          PlacementState
	// Mark is the version of the transaction that last asked for a push.
	Mark int64
	// Access is what the latest push said.
	Access bool
	// MayHold says that an earlier push may have left something on the gateway.
	MayHold bool
	// Removes says that a change which takes something away has yet to arrive.
	Removes  bool
	Attempts int
	Error    string
	// PushDigest names the push under way. A newer change clears it, which voids that push's result.
	PushDigest *string
	// ChangesAt is when a pushed secret expires.
	ChangesAt *time.Time
	// DueAt is when the placement needs attention without anybody acting.
	DueAt *time.Time
}
