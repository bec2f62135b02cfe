-- +goose Up
CREATE TABLE credential_failures (
    credential_id TEXT NOT NULL REFERENCES credentials (id) ON DELETE CASCADE,
    gateway_id    TEXT NOT NULL REFERENCES gateways (id) ON DELETE CASCADE,
    error         TEXT NOT NULL,
    PRIMARY KEY (credential_id, gateway_id)
);

ALTER TABLE placements ADD COLUMN removes BOOLEAN NOT NULL DEFAULT FALSE;

-- A push that failed because the gateway was unreachable is tried again by itself.
UPDATE placements SET due_at = (SELECT created_at FROM gateways WHERE id = gateway_id)
WHERE state = 'failed' AND error LIKE 'The gateway is unreachable%';
