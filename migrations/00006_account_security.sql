-- +goose Up
-- generation rises whenever all of an account's sign-ins and tokens end.
ALTER TABLE accounts ADD COLUMN generation INTEGER NOT NULL DEFAULT 0;
ALTER TABLE accounts ADD COLUMN sso_only BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE accounts ADD COLUMN has_second_factor BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE accounts SET sso_only = TRUE WHERE sso_subject IS NOT NULL AND password_hash = '';

ALTER TABLE sign_ins ADD COLUMN id TEXT NOT NULL DEFAULT '';
ALTER TABLE sign_ins ADD COLUMN pending BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE sign_ins ADD COLUMN address TEXT NOT NULL DEFAULT '';
ALTER TABLE sign_ins ADD COLUMN user_agent TEXT NOT NULL DEFAULT '';
ALTER TABLE sign_ins ADD COLUMN last_seen_at TIMESTAMP;
ALTER TABLE sign_ins ADD COLUMN id_token BYTEA;
UPDATE sign_ins SET id = substr(digest, 1, 16);

CREATE TABLE second_factors (
    account_id TEXT PRIMARY KEY REFERENCES accounts (id) ON DELETE CASCADE,
    secret     BYTEA NOT NULL,
    last_step  BIGINT NOT NULL
);

CREATE TABLE recovery_codes (
    digest     TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES second_factors (account_id) ON DELETE CASCADE
);
CREATE INDEX recovery_codes_account ON recovery_codes (account_id);

ALTER TABLE installations ADD COLUMN second_factor TEXT NOT NULL DEFAULT 'optional';
ALTER TABLE teams ADD COLUMN sso_group TEXT NOT NULL DEFAULT '';
ALTER TABLE invitations ADD COLUMN invited_by TEXT REFERENCES accounts (id) ON DELETE CASCADE;

ALTER TABLE approvals ADD COLUMN hold_reason TEXT NOT NULL DEFAULT '';
ALTER TABLE approvals ADD COLUMN hold_causes TEXT NOT NULL DEFAULT '';
UPDATE approvals SET decision_digest = NULL
WHERE status = 'pending' AND product_id IN (SELECT id FROM products WHERE approval_mode <> 'webhook');

-- It tells a product from an earlier one with the same id.
ALTER TABLE products ADD COLUMN incarnation TEXT NOT NULL DEFAULT '';

-- What rotations of the master secret leave behind.
ALTER TABLE write_lock ADD COLUMN rotations INTEGER NOT NULL DEFAULT 0;
ALTER TABLE installations ADD COLUMN former_keys BYTEA;
ALTER TABLE credential_secrets ADD COLUMN retired_key_id TEXT;
CREATE INDEX credential_secrets_retired_key ON credential_secrets (retired_key_id) WHERE retired_key_id IS NOT NULL;

CREATE TABLE retired_keys (
    id         TEXT PRIMARY KEY,
    public_key TEXT NOT NULL,
    retired_at TIMESTAMP NOT NULL
);
