-- +goose Up
ALTER TABLE products ADD COLUMN request_fields TEXT;
ALTER TABLE products ADD COLUMN approval_steps TEXT;
ALTER TABLE products ADD COLUMN remind_after_days INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN terms_digest TEXT NOT NULL DEFAULT '';
ALTER TABLE products ADD COLUMN terms_text TEXT NOT NULL DEFAULT '';

ALTER TABLE subscriptions ADD COLUMN answers TEXT NOT NULL DEFAULT '';
ALTER TABLE subscriptions ADD COLUMN accepted_digest TEXT NOT NULL DEFAULT '';

-- The steps of one request share a round, which is the id of the first.
ALTER TABLE approvals ADD COLUMN answers TEXT NOT NULL DEFAULT '';
ALTER TABLE approvals ADD COLUMN round_id TEXT NOT NULL DEFAULT '';
ALTER TABLE approvals ADD COLUMN step_number INTEGER NOT NULL DEFAULT 0;
ALTER TABLE approvals ADD COLUMN step_count INTEGER NOT NULL DEFAULT 0;
ALTER TABLE approvals ADD COLUMN step_name TEXT NOT NULL DEFAULT '';
ALTER TABLE approvals ADD COLUMN step_team_id TEXT NOT NULL DEFAULT '';
ALTER TABLE approvals ADD COLUMN waits_for_team BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE approvals ADD COLUMN discussed BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE approvals ADD COLUMN remind_at TIMESTAMP;
CREATE INDEX approvals_step_team ON approvals (step_team_id, status) WHERE step_team_id <> '';
CREATE INDEX approvals_reminder ON approvals (remind_at) WHERE remind_at IS NOT NULL;

-- Each text of terms is kept once, for as long as the installation.
CREATE TABLE terms_texts (
    digest TEXT PRIMARY KEY,
    text   TEXT NOT NULL
);

-- Like an approval, an acceptance and a message outlive their author's account.
CREATE TABLE acceptances (
    id              TEXT PRIMARY KEY,
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id) ON DELETE CASCADE,
    terms_digest    TEXT NOT NULL REFERENCES terms_texts (digest),
    account_id      TEXT NOT NULL,
    account_name    TEXT NOT NULL,
    account_email   TEXT NOT NULL,
    created_at      TIMESTAMP NOT NULL
);
CREATE INDEX acceptances_subscription ON acceptances (subscription_id);

CREATE TABLE messages (
    id              TEXT PRIMARY KEY,
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id) ON DELETE CASCADE,
    kind            TEXT NOT NULL,
    author_id       TEXT NOT NULL,
    author_name     TEXT NOT NULL,
    created_at      TIMESTAMP NOT NULL,
    text            TEXT NOT NULL
);
CREATE INDEX messages_subscription ON messages (subscription_id);
