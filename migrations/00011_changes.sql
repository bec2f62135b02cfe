-- +goose Up
-- Routes are derived from the document, and the worker makes them for each product that is not indexed.
CREATE TABLE product_routes (
    product_id TEXT PRIMARY KEY REFERENCES products (id) ON DELETE CASCADE,
    routes     TEXT NOT NULL
);
UPDATE products SET indexed = FALSE WHERE document_digest <> '';

-- Like the other counts, these two have no references. Days and last_at are Unix times.
CREATE TABLE operation_usage (
    product_id      TEXT NOT NULL,
    day             BIGINT NOT NULL,
    subscription_id TEXT NOT NULL,
    operation       TEXT NOT NULL,
    application_id  TEXT NOT NULL,
    internal        BOOLEAN NOT NULL,
    calls           BIGINT NOT NULL,
    last_at         BIGINT NOT NULL,
    PRIMARY KEY (product_id, day, subscription_id, operation)
);
CREATE INDEX operation_usage_application ON operation_usage (application_id, day);

CREATE TABLE refusals (
    product_id     TEXT NOT NULL,
    day            BIGINT NOT NULL,
    application_id TEXT NOT NULL,
    credential_id  TEXT NOT NULL,
    cause          TEXT NOT NULL,
    calls          BIGINT NOT NULL,
    last_at        BIGINT NOT NULL,
    PRIMARY KEY (product_id, day, application_id, credential_id, cause)
);
CREATE INDEX refusals_application ON refusals (application_id, day);

-- A row outlives its mail, so that its id keeps the same mail from being sent again.
CREATE TABLE team_mails (
    id              TEXT PRIMARY KEY,
    subscription_id TEXT NOT NULL,
    event           TEXT NOT NULL,
    sent            BOOLEAN NOT NULL,
    created_at      TIMESTAMP NOT NULL,
    message         TEXT NOT NULL
);
CREATE INDEX team_mails_waiting ON team_mails (id) WHERE NOT sent;

ALTER TABLE credentials ADD COLUMN reminded BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX credentials_to_remind ON credentials (expires_at) WHERE expires_at IS NOT NULL AND NOT reminded;

CREATE TABLE revisions (
    product_id   TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    number       INTEGER NOT NULL,
    digest       TEXT NOT NULL,
    version      TEXT NOT NULL,
    author       TEXT NOT NULL,
    listed       BOOLEAN NOT NULL,
    not_compared TEXT NOT NULL,
    created_at   TIMESTAMP NOT NULL,
    note         TEXT NOT NULL,
    changes      TEXT,
    PRIMARY KEY (product_id, number)
);
INSERT INTO revisions (product_id, number, digest, version, author, listed, not_compared, created_at, note)
    SELECT id, 1, document_digest, '', '', FALSE, '', updated_at, '' FROM products WHERE document_digest <> '';

-- The documents that a product has had, and the one that waits for review. The present one is in documents.
CREATE TABLE kept_documents (
    product_id TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    digest     TEXT NOT NULL,
    content    BYTEA NOT NULL,
    PRIMARY KEY (product_id, digest)
);

ALTER TABLE products ADD COLUMN staged_digest TEXT NOT NULL DEFAULT '';
ALTER TABLE products ADD COLUMN staged_note TEXT NOT NULL DEFAULT '';
ALTER TABLE products ADD COLUMN quiet_changes BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE products ADD COLUMN deprecated_at TIMESTAMP;
ALTER TABLE products ADD COLUMN sunset_at TIMESTAMP;
ALTER TABLE products ADD COLUMN sunset_remind_at TIMESTAMP;
-- It has no reference, because a backup is loaded row by row and a successor is younger.
ALTER TABLE products ADD COLUMN successor_id TEXT;
CREATE INDEX products_sunset_reminder ON products (sunset_remind_at) WHERE sunset_remind_at IS NOT NULL;
CREATE INDEX products_successor ON products (successor_id) WHERE successor_id IS NOT NULL;

ALTER TABLE subscriptions ADD COLUMN moved_from_id TEXT;
ALTER TABLE subscriptions ADD COLUMN key_line TEXT;
