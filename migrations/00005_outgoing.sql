-- +goose Up
CREATE TABLE mail_templates (
    event   TEXT PRIMARY KEY,
    subject TEXT NOT NULL,
    body    TEXT NOT NULL
);

CREATE TABLE deliveries (
    id               TEXT PRIMARY KEY,
    event            TEXT NOT NULL,
    channel          TEXT NOT NULL,
    target           TEXT NOT NULL,
    status           TEXT NOT NULL,
    attempts         INTEGER NOT NULL,
    replayed_after   INTEGER NOT NULL,
    last_error       TEXT NOT NULL,
    template         TEXT NOT NULL,
    contact_point_id TEXT REFERENCES contact_points (id) ON DELETE SET NULL,
    product_id       TEXT REFERENCES products (id) ON DELETE SET NULL,
    subscription_id  TEXT NOT NULL,
    created_at       TIMESTAMP NOT NULL,
    updated_at       TIMESTAMP NOT NULL,
    notice           BYTEA NOT NULL
);
CREATE INDEX deliveries_order ON deliveries (created_at, id);
CREATE INDEX deliveries_status ON deliveries (status, created_at, id);
CREATE INDEX deliveries_product ON deliveries (product_id, created_at, id);
CREATE INDEX deliveries_unsent ON deliveries (subscription_id) WHERE status = 'pending';

CREATE TABLE delivery_attempts (
    delivery_id TEXT NOT NULL REFERENCES deliveries (id) ON DELETE CASCADE,
    number      INTEGER NOT NULL,
    at          TIMESTAMP NOT NULL,
    status      INTEGER NOT NULL,
    duration_ms BIGINT NOT NULL,
    reply       TEXT NOT NULL,
    error       TEXT NOT NULL,
    PRIMARY KEY (delivery_id, number)
);

-- A row stands from before the first push until the gateway confirms the removal.
CREATE TABLE placements (
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id),
    gateway_id      TEXT NOT NULL REFERENCES gateways (id) ON DELETE CASCADE,
    target          TEXT NOT NULL,
    application_id  TEXT NOT NULL REFERENCES applications (id),
    state           TEXT NOT NULL,
    mark            BIGINT NOT NULL,
    access          BOOLEAN NOT NULL,
    may_hold        BOOLEAN NOT NULL,
    attempts        INTEGER NOT NULL,
    error           TEXT NOT NULL,
    push_digest     TEXT UNIQUE,
    changes_at      TIMESTAMP,
    due_at          TIMESTAMP,
    PRIMARY KEY (subscription_id, gateway_id, target)
);
CREATE INDEX placements_application ON placements (gateway_id, application_id);
CREATE INDEX placements_due ON placements (due_at) WHERE due_at IS NOT NULL;

CREATE TABLE leases (
    name       TEXT PRIMARY KEY,
    holder     BIGINT NOT NULL,
    expires_at TIMESTAMP NOT NULL
);
