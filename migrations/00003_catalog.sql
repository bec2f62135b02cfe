-- +goose Up
CREATE TABLE applications (
    id          TEXT PRIMARY KEY,
    team_id     TEXT NOT NULL REFERENCES teams (id),
    name        TEXT NOT NULL,
    description TEXT NOT NULL,
    labels      TEXT,
    active      BOOLEAN NOT NULL,
    deleted     BOOLEAN NOT NULL,
    created_at  TIMESTAMP NOT NULL,
    updated_at  TIMESTAMP NOT NULL
);
CREATE UNIQUE INDEX applications_name ON applications (team_id, name) WHERE NOT deleted;
CREATE INDEX applications_team ON applications (team_id, created_at, id);
CREATE INDEX applications_order ON applications (created_at, id);

CREATE TABLE contact_points (
    id            TEXT PRIMARY KEY,
    name          TEXT NOT NULL UNIQUE,
    type          TEXT NOT NULL,
    addresses     TEXT,
    format        TEXT NOT NULL,
    body_template TEXT NOT NULL,
    endpoint      BYTEA,
    managed       BOOLEAN NOT NULL,
    created_at    TIMESTAMP NOT NULL
);

CREATE TABLE gateways (
    id             TEXT PRIMARY KEY,
    name           TEXT NOT NULL UNIQUE,
    type           TEXT NOT NULL,
    url            TEXT NOT NULL,
    token          BYTEA,
    signing_secret BYTEA,
    compared_at    TIMESTAMP NOT NULL,
    compare_error  TEXT NOT NULL,
    repairs        INTEGER NOT NULL,
    created_at     TIMESTAMP NOT NULL
);

CREATE TABLE products (
    id                         TEXT PRIMARY KEY,
    portal_id                  TEXT NOT NULL REFERENCES portals (id),
    team_id                    TEXT NOT NULL REFERENCES teams (id),
    name                       TEXT NOT NULL,
    sort_name                  TEXT NOT NULL,
    slug                       TEXT NOT NULL,
    version                    TEXT NOT NULL,
    type                       TEXT NOT NULL,
    status                     TEXT NOT NULL,
    visibility                 TEXT NOT NULL,
    cascading                  BOOLEAN NOT NULL,
    approval_mode              TEXT NOT NULL,
    approval_contact_point_id  TEXT REFERENCES contact_points (id),
    can_view_unsubscribed      BOOLEAN NOT NULL,
    term_days                  INTEGER NOT NULL,
    credential_policy          TEXT NOT NULL,
    send_credentials           BOOLEAN NOT NULL,
    allow_application_creation BOOLEAN NOT NULL,
    provider_application_id    TEXT REFERENCES applications (id),
    gateway_id                 TEXT REFERENCES gateways (id),
    gateway_target             TEXT NOT NULL,
    api_count                  INTEGER NOT NULL,
    document_digest            TEXT NOT NULL,
    created_at                 TIMESTAMP NOT NULL,
    updated_at                 TIMESTAMP NOT NULL,
    auth                       TEXT NOT NULL,
    plans                      TEXT,
    labels                     TEXT,
    server_urls                TEXT,
    description                TEXT NOT NULL,
    UNIQUE (portal_id, slug, version)
);
CREATE INDEX products_catalogue ON products (portal_id, status, sort_name, id, visibility);
CREATE INDEX products_order ON products (created_at, id);
CREATE INDEX products_team ON products (team_id);
CREATE INDEX products_provider ON products (provider_application_id) WHERE provider_application_id IS NOT NULL;

CREATE TABLE product_tags (
    product_id TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    tag        TEXT NOT NULL,
    position   INTEGER NOT NULL,
    PRIMARY KEY (product_id, tag)
);
CREATE INDEX product_tags_tag ON product_tags (tag, product_id);

CREATE TABLE product_grants (
    product_id TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    team_id    TEXT NOT NULL REFERENCES teams (id),
    PRIMARY KEY (product_id, team_id)
);
CREATE INDEX product_grants_team ON product_grants (team_id, product_id);

CREATE TABLE product_notifications (
    product_id       TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    contact_point_id TEXT NOT NULL REFERENCES contact_points (id),
    events           TEXT,
    PRIMARY KEY (product_id, contact_point_id)
);

-- The file exactly as uploaded. All that is shown derives from it.
CREATE TABLE documents (
    product_id TEXT PRIMARY KEY REFERENCES products (id) ON DELETE CASCADE,
    content    BYTEA NOT NULL
);

-- What search needs to know of each document.
CREATE TABLE operations (
    product_id TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    position   INTEGER NOT NULL,
    anchor     TEXT NOT NULL,
    method     TEXT NOT NULL,
    path       TEXT NOT NULL,
    summary    TEXT NOT NULL,
    words      TEXT NOT NULL,
    PRIMARY KEY (product_id, position)
);
