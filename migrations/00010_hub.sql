-- +goose Up
-- The sort keys and the rows of operations are derived. A product that is not indexed has them made again by the worker.
ALTER TABLE products ADD COLUMN indexed BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE products ADD COLUMN sort_key TEXT NOT NULL DEFAULT '';
ALTER TABLE products ADD COLUMN version_key TEXT NOT NULL DEFAULT '';
ALTER TABLE products ADD COLUMN internal_count INTEGER NOT NULL DEFAULT 0;
DROP INDEX products_catalogue;
CREATE INDEX products_catalogue ON products (portal_id, status, sort_key, id, visibility);
CREATE INDEX products_unindexed ON products (id) WHERE NOT indexed;

ALTER TABLE products ADD COLUMN openapi_url TEXT NOT NULL DEFAULT '';
ALTER TABLE products ADD COLUMN fetch_due_at TIMESTAMP;
ALTER TABLE products ADD COLUMN fetched_at TIMESTAMP;
ALTER TABLE products ADD COLUMN fetch_error TEXT NOT NULL DEFAULT '';
CREATE INDEX products_fetch_due ON products (fetch_due_at) WHERE fetch_due_at IS NOT NULL;

ALTER TABLE portals ADD COLUMN welcome TEXT NOT NULL DEFAULT '';
ALTER TABLE portals ADD COLUMN footer TEXT;

-- A guide and an image each belong to either a portal or a product.
CREATE TABLE guides (
    id         TEXT PRIMARY KEY,
    portal_id  TEXT REFERENCES portals (id) ON DELETE CASCADE,
    product_id TEXT REFERENCES products (id) ON DELETE CASCADE,
    slug       TEXT NOT NULL,
    title      TEXT NOT NULL,
    position   INTEGER NOT NULL,
    created_at TIMESTAMP NOT NULL,
    updated_at TIMESTAMP NOT NULL,
    body       TEXT NOT NULL,
    UNIQUE (portal_id, slug),
    UNIQUE (product_id, slug),
    CHECK ((portal_id IS NULL) <> (product_id IS NULL))
);

CREATE TABLE guide_images (
    id           TEXT PRIMARY KEY,
    portal_id    TEXT REFERENCES portals (id) ON DELETE CASCADE,
    product_id   TEXT REFERENCES products (id) ON DELETE CASCADE,
    name         TEXT NOT NULL,
    content_type TEXT NOT NULL,
    checksum     TEXT NOT NULL,
    size         INTEGER NOT NULL,
    content      BYTEA NOT NULL,
    UNIQUE (portal_id, name),
    UNIQUE (product_id, name),
    CHECK ((portal_id IS NULL) <> (product_id IS NULL))
);

CREATE TABLE trial_keys (
    digest          TEXT PRIMARY KEY,
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id) ON DELETE CASCADE,
    account_id      TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    kind            TEXT NOT NULL,
    expires_at      TIMESTAMP NOT NULL
);
CREATE INDEX trial_keys_account ON trial_keys (account_id);
CREATE INDEX trial_keys_subscription ON trial_keys (subscription_id);
