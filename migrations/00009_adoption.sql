-- +goose Up
ALTER TABLE accounts ADD COLUMN updated_at TIMESTAMP NOT NULL DEFAULT '1970-01-01 00:00:00';
ALTER TABLE accounts ADD COLUMN last_active_at TIMESTAMP;
UPDATE accounts SET updated_at = created_at;

ALTER TABLE approvals ADD COLUMN metadata TEXT NOT NULL DEFAULT '';

ALTER TABLE credentials ADD COLUMN description TEXT NOT NULL DEFAULT '';
ALTER TABLE credentials ADD COLUMN labels TEXT;
ALTER TABLE credentials ADD COLUMN redirect_uris TEXT;
ALTER TABLE credentials ADD COLUMN updated_at TIMESTAMP NOT NULL DEFAULT '1970-01-01 00:00:00';
UPDATE credentials SET updated_at = created_at;

-- The last batch of counts that each process has written, so that one whose commit was not confirmed is not added twice.
CREATE TABLE usage_writers (
    id         TEXT PRIMARY KEY,
    batch      BIGINT NOT NULL,
    written_at TIMESTAMP NOT NULL
);

CREATE TABLE dcr_providers (
    id           TEXT PRIMARY KEY,
    name         TEXT NOT NULL UNIQUE,
    issuer       TEXT NOT NULL,
    audience     TEXT NOT NULL,
    client_claim TEXT NOT NULL,
    headers      BYTEA,
    created_at   TIMESTAMP NOT NULL,
    updated_at   TIMESTAMP NOT NULL
);

ALTER TABLE credentials ADD COLUMN dcr_provider_id TEXT REFERENCES dcr_providers (id);
ALTER TABLE credentials ADD COLUMN client_id TEXT;
CREATE UNIQUE INDEX credentials_client ON credentials (dcr_provider_id, client_id) WHERE dcr_provider_id IS NOT NULL;

-- A client that Portico has registered. Once it has no credential, it is removed from its provider.
CREATE TABLE client_registrations (
    id              TEXT PRIMARY KEY,
    dcr_provider_id TEXT NOT NULL REFERENCES dcr_providers (id) ON DELETE CASCADE,
    credential_id   TEXT UNIQUE REFERENCES credentials (id) ON DELETE SET NULL,
    client_id       TEXT NOT NULL,
    access          BYTEA NOT NULL,
    attempts        INTEGER NOT NULL,
    not_before      TIMESTAMP NOT NULL
);

CREATE TABLE revoked_tokens (
    id         TEXT PRIMARY KEY,
    expires_at TIMESTAMP NOT NULL
);

CREATE TABLE imports (
    id         TEXT PRIMARY KEY,
    status     TEXT NOT NULL,
    actor_id   TEXT NOT NULL,
    actor_name TEXT NOT NULL,
    total      INTEGER NOT NULL,
    done       INTEGER NOT NULL,
    planned    TEXT NOT NULL,
    made       TEXT NOT NULL,
    notes      TEXT,
    created_at TIMESTAMP NOT NULL,
    updated_at TIMESTAMP NOT NULL
);

-- The rows that an import has still to make.
CREATE TABLE import_batches (
    id        TEXT PRIMARY KEY,
    import_id TEXT NOT NULL REFERENCES imports (id) ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    entries   BYTEA NOT NULL,
    UNIQUE (import_id, position)
);

-- It outlives the credential, so that the same file does not bring back a key that was deleted or rotated.
CREATE TABLE imported_secrets (
    digest TEXT PRIMARY KEY
);
