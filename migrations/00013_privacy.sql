-- +goose Up
-- A member is confirmed unless somebody else merely put them into the team. The audit log tells who has made or used a team.
ALTER TABLE members ADD COLUMN confirmed BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE members SET confirmed = TRUE WHERE
    EXISTS (SELECT 1 FROM teams t WHERE t.id = members.team_id AND (t.personal_of = members.account_id OR t.sso_group <> ''))
    OR EXISTS (SELECT 1 FROM audit_entries e WHERE e.subject_id = members.team_id AND e.action = 'team.create' AND e.actor_id = members.account_id)
    OR EXISTS (SELECT 1 FROM applications a JOIN audit_entries e ON e.subject_id = a.id
        WHERE a.team_id = members.team_id AND e.action = 'application.create' AND e.actor_id = members.account_id)
    OR EXISTS (SELECT 1 FROM applications a JOIN subscriptions s ON s.application_id = a.id JOIN audit_entries e ON e.subject_id = s.id
        WHERE a.team_id = members.team_id AND e.action IN ('subscription.request', 'subscription.auto_approve') AND e.actor_id = members.account_id);

ALTER TABLE trial_keys ADD COLUMN origin_id TEXT NOT NULL DEFAULT '';

ALTER TABLE messages ADD COLUMN hidden_from TEXT NOT NULL DEFAULT '';

ALTER TABLE revisions ADD COLUMN note_listed BOOLEAN NOT NULL DEFAULT FALSE;

-- Changes that name an internal part move here. Indexing the products again sifts what is stored.
ALTER TABLE revisions ADD COLUMN internal_changes TEXT;
UPDATE products SET indexed = FALSE WHERE id IN (SELECT product_id FROM revisions);

-- A count of calls says by which edition of the product's routes the earliest of them was matched.
ALTER TABLE product_routes ADD COLUMN edition INTEGER NOT NULL DEFAULT 0;
ALTER TABLE product_routes ADD COLUMN bases_since INTEGER NOT NULL DEFAULT 0;
ALTER TABLE product_routes ADD COLUMN since TEXT;
ALTER TABLE operation_usage ADD COLUMN edition INTEGER NOT NULL DEFAULT 0;
