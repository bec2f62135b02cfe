-- Every TIMESTAMP in the schema is UTC.

-- +goose Up
CREATE TABLE installations (
    id           INTEGER PRIMARY KEY CHECK (id = 1),
    secret_check TEXT NOT NULL DEFAULT '',
    signing_key  BYTEA,
    signup       TEXT NOT NULL DEFAULT 'open'
);
INSERT INTO installations (id) VALUES (1);

-- Every use case updates this row first and holds it until commit, so version is in commit order.
CREATE TABLE write_lock (
    id      INTEGER PRIMARY KEY CHECK (id = 1),
    version BIGINT NOT NULL
);
INSERT INTO write_lock (id, version) VALUES (1, 0);

CREATE TABLE access_changes (
    version    BIGINT NOT NULL,
    scope      TEXT NOT NULL,
    subject_id TEXT NOT NULL,
    created_at TIMESTAMP NOT NULL,
    PRIMARY KEY (version, scope, subject_id)
);

CREATE TABLE portals (
    id         TEXT PRIMARY KEY,
    name       TEXT NOT NULL UNIQUE,
    host       TEXT UNIQUE,
    color      TEXT NOT NULL DEFAULT '',
    logo_type  TEXT NOT NULL DEFAULT '',
    logo       BYTEA,
    created_at TIMESTAMP NOT NULL,
    updated_at TIMESTAMP NOT NULL
);

-- Entries outlive what they describe, so they hold names and no references.
CREATE TABLE audit_entries (
    id           TEXT PRIMARY KEY,
    version      BIGINT NOT NULL,
    at           TIMESTAMP NOT NULL,
    actor_id     TEXT NOT NULL,
    actor_name   TEXT NOT NULL,
    via_id       TEXT NOT NULL,
    action       TEXT NOT NULL,
    subject_id   TEXT NOT NULL,
    subject_name TEXT NOT NULL,
    product_id   TEXT,
    reason       TEXT NOT NULL,
    changes      TEXT
);
CREATE INDEX audit_entries_order ON audit_entries (version, id);
CREATE INDEX audit_entries_subject ON audit_entries (subject_id, version, id);
CREATE INDEX audit_entries_product ON audit_entries (product_id, version, id);
