-- +goose Up
CREATE TABLE runs (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    time          TEXT NOT NULL, -- RFC 3339, UTC
    command       TEXT NOT NULL, -- release or audit
    version       TEXT NOT NULL,
    seed          TEXT NOT NULL, -- text, since a seed may exceed 2^63
    input         TEXT NOT NULL,
    input_sha256  TEXT NOT NULL, -- empty for a pipe
    output        TEXT NOT NULL,
    output_sha256 TEXT NOT NULL,
    settings      TEXT NOT NULL, -- JSON
    figures       TEXT NOT NULL  -- JSON, numbers only
);
CREATE INDEX runs_by_input ON runs (input_sha256);
CREATE INDEX runs_by_output ON runs (output_sha256);
