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
