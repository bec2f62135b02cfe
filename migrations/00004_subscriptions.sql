-- +goose Up
CREATE TABLE subscriptions (
    id              TEXT PRIMARY KEY,
    application_id  TEXT NOT NULL REFERENCES applications (id),
    product_id      TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    developer_id    TEXT REFERENCES accounts (id) ON DELETE SET NULL,
    status          TEXT NOT NULL,
    step            TEXT NOT NULL,
    sync            TEXT NOT NULL,
    sync_error      TEXT NOT NULL,
    plan_id         TEXT NOT NULL,
    use_case        TEXT NOT NULL,
    usage_frequency TEXT NOT NULL,
    reason          TEXT NOT NULL,
    subscribed_at   TIMESTAMP,
    expires_at      TIMESTAMP,
    remind_at       TIMESTAMP,
    announcement    TEXT,
    created_at      TIMESTAMP NOT NULL,
    updated_at      TIMESTAMP NOT NULL
);
CREATE UNIQUE INDEX subscriptions_live_pair ON subscriptions (application_id, product_id) WHERE status NOT IN ('rejected', 'cancelled');
CREATE INDEX subscriptions_application ON subscriptions (application_id, product_id);
CREATE INDEX subscriptions_product ON subscriptions (product_id, created_at, id);
CREATE INDEX subscriptions_developer ON subscriptions (developer_id);
CREATE INDEX subscriptions_order ON subscriptions (created_at, id);
CREATE INDEX subscriptions_expiry ON subscriptions (expires_at) WHERE expires_at IS NOT NULL AND status IN ('subscribed', 'suspended');
CREATE INDEX subscriptions_reminder ON subscriptions (remind_at) WHERE remind_at IS NOT NULL;
CREATE INDEX subscriptions_unsynced ON subscriptions (sync, created_at, id) WHERE sync <> 'done';

-- An approval outlives its subscription and its people, so it keeps their names.
CREATE TABLE approvals (
    id               TEXT PRIMARY KEY,
    event            TEXT NOT NULL,
    status           TEXT NOT NULL,
    result           TEXT NOT NULL,
    reason           TEXT NOT NULL,
    subscription_id  TEXT REFERENCES subscriptions (id) ON DELETE SET NULL,
    product_id       TEXT REFERENCES products (id) ON DELETE SET NULL,
    resource_id      TEXT NOT NULL,
    resource_name    TEXT NOT NULL,
    application_id   TEXT REFERENCES applications (id),
    application_name TEXT NOT NULL,
    portal_id        TEXT NOT NULL,
    portal_name      TEXT NOT NULL,
    applicant_id     TEXT NOT NULL,
    applicant_name   TEXT NOT NULL,
    applicant_email  TEXT NOT NULL,
    operator_id      TEXT NOT NULL,
    operator_name    TEXT NOT NULL,
    plan_id          TEXT NOT NULL,
    use_case         TEXT NOT NULL,
    usage_frequency  TEXT NOT NULL,
    decision_digest  TEXT UNIQUE,
    applied_at       TIMESTAMP NOT NULL,
    operated_at      TIMESTAMP
);
CREATE UNIQUE INDEX approvals_open ON approvals (subscription_id) WHERE status = 'pending';
CREATE INDEX approvals_subscription ON approvals (subscription_id, status);
CREATE INDEX approvals_inbox ON approvals (status, applied_at, id);
CREATE INDEX approvals_product ON approvals (product_id, status, applied_at, id);
CREATE INDEX approvals_application ON approvals (application_id);
CREATE INDEX approvals_order ON approvals (applied_at, id);

-- A hold makes the next request of a team or an account wait for a decision.
CREATE TABLE holds (
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id) ON DELETE CASCADE,
    product_id      TEXT NOT NULL REFERENCES products (id) ON DELETE CASCADE,
    holder_kind     TEXT NOT NULL,
    holder_id       TEXT NOT NULL,
    PRIMARY KEY (subscription_id, holder_kind, holder_id)
);
CREATE INDEX holds_holder ON holds (product_id, holder_kind, holder_id);

CREATE TABLE credentials (
    id              TEXT PRIMARY KEY,
    application_id  TEXT NOT NULL REFERENCES applications (id),
    subscription_id TEXT REFERENCES subscriptions (id) ON DELETE CASCADE,
    kind            TEXT NOT NULL,
    name            TEXT NOT NULL,
    username        TEXT UNIQUE,
    prefix          TEXT NOT NULL,
    revealable      BOOLEAN NOT NULL,
    expires_at      TIMESTAMP,
    last_used_at    TIMESTAMP,
    created_at      TIMESTAMP NOT NULL
);
CREATE INDEX credentials_application ON credentials (application_id, created_at, id);
CREATE INDEX credentials_subscription ON credentials (subscription_id) WHERE subscription_id IS NOT NULL;
CREATE UNIQUE INDEX credentials_jwt_name ON credentials (subscription_id, name) WHERE kind = 'jwt';

-- valid_until is null on the present secret and ends the grace period of an earlier one.
CREATE TABLE credential_secrets (
    id            TEXT PRIMARY KEY,
    credential_id TEXT NOT NULL REFERENCES credentials (id) ON DELETE CASCADE,
    digest        TEXT NOT NULL UNIQUE,
    sealed        BYTEA NOT NULL,
    valid_until   TIMESTAMP
);
CREATE INDEX credential_secrets_credential ON credential_secrets (credential_id);

-- Counts arrive in batches, perhaps after their subject is gone, so they have no references.
-- Hours, days and months are the Unix time at which they start.
CREATE TABLE hourly_usage (
    application_id TEXT NOT NULL,
    hour           BIGINT NOT NULL,
    product_id     TEXT NOT NULL,
    credential_id  TEXT NOT NULL,
    calls          BIGINT NOT NULL,
    PRIMARY KEY (application_id, hour, product_id, credential_id)
);

CREATE TABLE product_usage (
    hour       BIGINT NOT NULL,
    product_id TEXT NOT NULL,
    calls      BIGINT NOT NULL,
    PRIMARY KEY (hour, product_id)
);

-- Kept per pair, not per subscription, so that subscribing again resets nothing.
CREATE TABLE quota_counts (
    application_id TEXT NOT NULL,
    product_id     TEXT NOT NULL,
    day            BIGINT NOT NULL,
    day_calls      BIGINT NOT NULL,
    month          BIGINT NOT NULL,
    month_calls    BIGINT NOT NULL,
    PRIMARY KEY (application_id, product_id)
);
