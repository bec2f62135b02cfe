-- +goose Up
-- A member is confirmed unless somebody else merely put them into the team. The audit log tells who has made or used a team.
ALTER TABLE members ADD COLUMN confirmed BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE members SET confirmed = TRUE WHERE
    EXISTS (SELECT 1 FROM teams t WHERE t.id = members.team_id AND (t.personal_of = members.account_id OR t.sso_group <> ''))
    OR EXISTS (SELECT 1 FROM audit_entries e WHERE e.actor_id = members.account_id
        AND e.action IN ('team.create', 'application.create', 'subscription.request', 'subscription.auto_approve')
        AND e.subject_id IN (SELECT members.team_id
            UNION ALL SELECT id FROM applications WHERE team_id = members.team_id
            UNION ALL SELECT s.id FROM applications a JOIN subscriptions s ON s.application_id = a.id WHERE a.team_id = members.team_id)
        AND NOT EXISTS (SELECT 1 FROM audit_entries t WHERE t.subject_id = members.account_id AND t.action = 'account.take_over' AND t.version > e.version));

ALTER TABLE trial_keys ADD COLUMN origin_id TEXT NOT NULL DEFAULT '';

ALTER TABLE messages ADD COLUMN hidden_from TEXT NOT NULL DEFAULT '';
UPDATE messages SET hidden_from = COALESCE((SELECT string_agg(m.account_id, ' ')
    FROM subscriptions s JOIN applications a ON a.id = s.application_id JOIN members m ON m.team_id = a.team_id
    WHERE s.id = messages.subscription_id AND m.confirmed), '') WHERE kind = 'note';

ALTER TABLE revisions ADD COLUMN note_listed BOOLEAN NOT NULL DEFAULT FALSE;

-- Changes that name an internal part move here. Indexing the products again sifts what is stored.
ALTER TABLE revisions ADD COLUMN internal_changes TEXT;
UPDATE products SET indexed = FALSE WHERE id IN (SELECT product_id FROM revisions);

-- A count of calls says by which edition of the product's routes the earliest of them was matched.
ALTER TABLE product_routes ADD COLUMN edition INTEGER NOT NULL DEFAULT 0;
ALTER TABLE product_routes ADD COLUMN bases_since INTEGER NOT NULL DEFAULT 0;
ALTER TABLE product_routes ADD COLUMN since TEXT;
ALTER TABLE operation_usage ADD COLUMN edition INTEGER NOT NULL DEFAULT 0;
