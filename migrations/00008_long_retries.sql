-- +goose Up
ALTER TABLE contact_points ADD COLUMN retry TEXT NOT NULL DEFAULT 'default';
