-- tieout's database, version 1.
--
-- Facts are stored, findings are derived, decisions are appended.
--
-- A day is a count from 1970-01-01: date(day * 86400, 'unixepoch') shows it.
-- An amount is a count of the currency's minor units; money in is positive.
-- A key is the low 63 bits of the FNV-1a hash of an id, or of a reference in the form in
-- which references compare. Ids are long, and an index of hashes is a third the size.

-- A row dated on or after this day holds each key k as ~k, which is negative, so a
-- search asks for both. A night's new rows then fall in one small end of each index.
-- Spread over all of it, they would rewrite a year's indexes every night.
CREATE TABLE recent (first_day INTEGER NOT NULL);
INSERT INTO recent VALUES (0);

-- Facts from the gateways ----------------------------------------------------

CREATE TABLE transactions (
    row           INTEGER PRIMARY KEY,
    key           INTEGER NOT NULL,
    source        TEXT    NOT NULL,
    id            TEXT    NOT NULL,
    location      TEXT    NOT NULL,
    parent_key    INTEGER,
    parent_id     TEXT    NOT NULL, -- a refund's sale, a capture's authorization
    action        TEXT    NOT NULL,
    state         TEXT    NOT NULL, -- tieout's word
    status        TEXT    NOT NULL, -- the gateway's word
    changed_on    INTEGER NOT NULL DEFAULT 0, -- the day of the last change of status
    method        TEXT    NOT NULL,
    rck           INTEGER NOT NULL, -- a bounced paper check, which the overall return rate leaves out
    day           INTEGER NOT NULL, -- in the business time zone
    at            INTEGER NOT NULL, -- Unix seconds, or 0
    currency      TEXT    NOT NULL,
    amount        INTEGER NOT NULL, -- with the service fee
    fee           INTEGER NOT NULL,
    ref_key       INTEGER,
    reference     TEXT    NOT NULL,
    alt_key       INTEGER,
    alt_reference TEXT    NOT NULL,
    customer      TEXT    NOT NULL, -- with last4, all that is kept of a customer
    last4         TEXT    NOT NULL,
    attempt       INTEGER NOT NULL
);
CREATE UNIQUE INDEX transactions_key ON transactions (key, source);
CREATE INDEX transactions_day    ON transactions (day, amount);
CREATE INDEX transactions_bare   ON transactions (day, amount - fee) WHERE fee <> 0;
CREATE INDEX transactions_parent ON transactions (parent_key) WHERE parent_key IS NOT NULL;
CREATE INDEX transactions_ref    ON transactions (ref_key) WHERE ref_key IS NOT NULL;
CREATE INDEX transactions_alt    ON transactions (alt_key) WHERE alt_key IS NOT NULL;

CREATE TABLE settlements (
    row            INTEGER PRIMARY KEY,
    key            INTEGER NOT NULL,
    source         TEXT    NOT NULL,
    id             TEXT    NOT NULL,
    location       TEXT    NOT NULL,
    txn_key        INTEGER,
    transaction_id TEXT    NOT NULL,
    payout_id      TEXT    NOT NULL,
    type           TEXT    NOT NULL, -- only a deposit or a withdrawal moves money
    status         TEXT    NOT NULL,
    code           TEXT    NOT NULL,
    method         TEXT    NOT NULL,
    day            INTEGER NOT NULL,
    currency       TEXT    NOT NULL,
    amount         INTEGER NOT NULL,
    ref_key        INTEGER,          -- only where no transaction is named, or the one named is absent
    reference      TEXT    NOT NULL
);
CREATE UNIQUE INDEX settlements_key ON settlements (key, source);
CREATE INDEX settlements_day ON settlements (day);
CREATE INDEX settlements_txn ON settlements (txn_key) WHERE txn_key IS NOT NULL;
CREATE INDEX settlements_ref ON settlements (ref_key) WHERE ref_key IS NOT NULL;
CREATE INDEX settlements_out ON settlements (day, amount) WHERE type <> 'deposit';

CREATE TABLE disputes (
    row            INTEGER PRIMARY KEY,
    key            INTEGER NOT NULL,
    source         TEXT    NOT NULL,
    id             TEXT    NOT NULL,
    location       TEXT    NOT NULL,
    txn_key        INTEGER,
    transaction_id TEXT    NOT NULL,
    state          TEXT    NOT NULL,
    status         TEXT    NOT NULL,
    changed_on     INTEGER NOT NULL DEFAULT 0,
    day            INTEGER NOT NULL,
    due            INTEGER NOT NULL,
    currency       TEXT    NOT NULL,
    amount         INTEGER NOT NULL,
    code           TEXT    NOT NULL,
    reason         TEXT    NOT NULL
);
CREATE UNIQUE INDEX disputes_key ON disputes (key, source);
CREATE INDEX disputes_day ON disputes (day);
CREATE INDEX disputes_txn ON disputes (txn_key);

-- A gateway may use a payout's id again in another location or another year.
CREATE TABLE payouts (
    row        INTEGER PRIMARY KEY,
    source     TEXT    NOT NULL,
    location   TEXT    NOT NULL,
    id         TEXT    NOT NULL,
    state      TEXT    NOT NULL,
    status     TEXT    NOT NULL,
    changed_on INTEGER NOT NULL DEFAULT 0,
    day        INTEGER NOT NULL,
    currency   TEXT    NOT NULL,
    amount     INTEGER NOT NULL
);
CREATE INDEX payouts_id ON payouts (source, location, id);

-- What a record's status was until the given day, so that a closed month reads the same later.
CREATE TABLE status_changes (
    record TEXT    NOT NULL, -- the table
    row    INTEGER NOT NULL,
    day    INTEGER NOT NULL,
    state  TEXT    NOT NULL,
    status TEXT    NOT NULL
);
CREATE INDEX status_changes_record ON status_changes (record, row);

CREATE TRIGGER transaction_status AFTER UPDATE OF status ON transactions WHEN old.status <> new.status BEGIN
    INSERT INTO status_changes VALUES ('transactions', old.row, new.changed_on, old.state, old.status);
END;
CREATE TRIGGER dispute_status AFTER UPDATE OF status ON disputes WHEN old.status <> new.status BEGIN
    INSERT INTO status_changes VALUES ('disputes', old.row, new.changed_on, old.state, old.status);
END;
CREATE TRIGGER payout_status AFTER UPDATE OF status ON payouts WHEN old.status <> new.status BEGIN
    INSERT INTO status_changes VALUES ('payouts', old.row, new.changed_on, old.state, old.status);
END;

-- The days of which a source was read whole.
CREATE TABLE held_days (
    source  TEXT    NOT NULL,
    day     INTEGER NOT NULL,
    scope   TEXT    NOT NULL, -- the account, locations and zone it was read for
    as_of   INTEGER NOT NULL, -- of the run that read it
    read_on INTEGER NOT NULL, -- by the clock
    PRIMARY KEY (source, day)
) WITHOUT ROWID;

-- Transaction ids that a source was asked for and does not have.
CREATE TABLE absent_transactions (
    source TEXT NOT NULL,
    id     TEXT NOT NULL,
    PRIMARY KEY (source, id)
) WITHOUT ROWID;

-- Facts from files ------------------------------------------------------------

-- A ledger file, a bank statement, or the query on the merchant's database.
CREATE TABLE origins (
    id          INTEGER PRIMARY KEY,
    kind        TEXT    NOT NULL, -- ledger or bank
    name        TEXT    NOT NULL,
    fingerprint TEXT    NOT NULL, -- of its content and the settings it was read with
    modified    INTEGER NOT NULL, -- Unix nanoseconds; the newest origin's version of a row counts
    notes       TEXT    NOT NULL, -- what the reader had to say, a line each
    UNIQUE (kind, name)
);

-- Each origin's own copy of a row. Read the view ledger, which has each row once.
CREATE TABLE entries (
    row            INTEGER PRIMARY KEY,
    key            INTEGER NOT NULL,
    origin         INTEGER NOT NULL REFERENCES origins,
    id             TEXT    NOT NULL,
    copied         INTEGER NOT NULL DEFAULT FALSE, -- another origin has had this id
    day            INTEGER NOT NULL,
    currency       TEXT    NOT NULL,
    amount         INTEGER NOT NULL,
    ref_key        INTEGER,
    reference      TEXT    NOT NULL,
    txn_key        INTEGER,
    transaction_id TEXT    NOT NULL,
    customer       TEXT    NOT NULL,
    memo           TEXT    NOT NULL,
    source         TEXT    NOT NULL
);
CREATE UNIQUE INDEX entries_key ON entries (key, origin);
CREATE INDEX entries_day ON entries (day, amount);
CREATE INDEX entries_ref ON entries (ref_key) WHERE ref_key IS NOT NULL;
CREATE INDEX entries_txn ON entries (txn_key) WHERE txn_key IS NOT NULL;

CREATE VIEW ledger AS
SELECT * FROM entries e WHERE NOT copied OR NOT EXISTS (
    SELECT 1 FROM entries other
    WHERE other.key IN (e.key, ~e.key) AND other.id = e.id AND other.origin <> e.origin
      AND (SELECT modified, name FROM origins WHERE id = other.origin) > (SELECT modified, name FROM origins WHERE id = e.origin)
);

CREATE TABLE bank_lines (
    row      INTEGER PRIMARY KEY,
    id       TEXT    NOT NULL,
    account  TEXT    NOT NULL, -- its last four digits, where the file names it
    origin   INTEGER NOT NULL REFERENCES origins,
    day      INTEGER NOT NULL,
    currency TEXT    NOT NULL,
    amount   INTEGER NOT NULL,
    text     TEXT    NOT NULL
);
CREATE UNIQUE INDEX bank_lines_id ON bank_lines (id, account, origin);
CREATE INDEX bank_lines_day ON bank_lines (day);

CREATE VIEW bank AS
SELECT * FROM bank_lines b WHERE NOT EXISTS (
    SELECT 1 FROM bank_lines other
    WHERE other.id = b.id AND other.origin <> b.origin
      AND (other.account = b.account OR other.account = '' OR b.account = '')
      AND (SELECT modified, name FROM origins WHERE id = other.origin) > (SELECT modified, name FROM origins WHERE id = b.origin)
);

-- The days that bank statements cover.
CREATE TABLE statement_spans (
    origin    INTEGER NOT NULL REFERENCES origins,
    first_day INTEGER NOT NULL,
    last_day  INTEGER NOT NULL,
    PRIMARY KEY (origin, first_day, last_day)
) WITHOUT ROWID;

-- A record that comes again with a date on the other side of recent.first_day is
-- still the same record. These turn its key, so that the upsert finds it.
CREATE TRIGGER transactions_turn BEFORE INSERT ON transactions
WHEN NOT EXISTS (SELECT 1 FROM transactions WHERE key = new.key AND source = new.source) BEGIN
    UPDATE transactions SET key = new.key WHERE key = ~new.key AND source = new.source;
END;
CREATE TRIGGER settlements_turn BEFORE INSERT ON settlements
WHEN NOT EXISTS (SELECT 1 FROM settlements WHERE key = new.key AND source = new.source) BEGIN
    UPDATE settlements SET key = new.key WHERE key = ~new.key AND source = new.source;
END;
CREATE TRIGGER disputes_turn BEFORE INSERT ON disputes
WHEN NOT EXISTS (SELECT 1 FROM disputes WHERE key = new.key AND source = new.source) BEGIN
    UPDATE disputes SET key = new.key WHERE key = ~new.key AND source = new.source;
END;
CREATE TRIGGER entries_turn BEFORE INSERT ON entries
WHEN NOT EXISTS (SELECT 1 FROM entries WHERE key = new.key AND origin = new.origin) BEGIN
    UPDATE entries SET key = new.key WHERE key = ~new.key AND origin = new.origin;
END;

-- What has changed since the last night ---------------------------------------
-- A night looks at recent days, at open cases, and at these.

CREATE TABLE changed_days (
    day      INTEGER PRIMARY KEY,
    totalled INTEGER NOT NULL DEFAULT 0 -- whether the daily_ tables have caught up
);

-- What a corrected or deleted entry used to point at.
CREATE TABLE changed_links (ref_key INTEGER, txn_key INTEGER);

-- An upsert sets every column, so any correction counts. Turning a key or marking a copy does not.
CREATE TRIGGER entry_corrected AFTER UPDATE OF day, amount ON entries BEGIN
    INSERT INTO changed_days (day) VALUES (old.day) ON CONFLICT DO UPDATE SET totalled = 0;
    INSERT INTO changed_links VALUES (old.ref_key, old.txn_key);
END;
CREATE TRIGGER entry_deleted AFTER DELETE ON entries BEGIN
    INSERT INTO changed_days (day) SELECT day FROM entries WHERE key IN (old.key, ~old.key) ON CONFLICT DO NOTHING; -- another copy may now count
    INSERT INTO changed_days (day) VALUES (old.day) ON CONFLICT DO UPDATE SET totalled = 0;
    INSERT INTO changed_links VALUES (old.ref_key, old.txn_key);
END;
CREATE TRIGGER transaction_moved AFTER UPDATE OF day ON transactions WHEN old.day <> new.day BEGIN
    INSERT INTO changed_days (day) VALUES (old.day) ON CONFLICT DO UPDATE SET totalled = 0;
END;
CREATE TRIGGER settlement_moved AFTER UPDATE OF day ON settlements WHEN old.day <> new.day BEGIN
    INSERT INTO changed_days (day) VALUES (old.day) ON CONFLICT DO UPDATE SET totalled = 0;
END;

-- Sums of the facts, a few rows a day ------------------------------------------

CREATE TABLE daily_settled (
    day       INTEGER NOT NULL,
    source    TEXT    NOT NULL,
    location  TEXT    NOT NULL,
    payout_id TEXT    NOT NULL,
    method    TEXT    NOT NULL,
    currency  TEXT    NOT NULL,
    credits   INTEGER NOT NULL,
    debits    INTEGER NOT NULL,
    count     INTEGER NOT NULL
);
CREATE INDEX daily_settled_day ON daily_settled (day);

-- Payments made and payments that came back, for the return rates.
CREATE TABLE daily_volume (
    day      INTEGER NOT NULL,
    source   TEXT    NOT NULL,
    method   TEXT    NOT NULL,
    rck      INTEGER NOT NULL,
    returned INTEGER NOT NULL,
    code     TEXT    NOT NULL,
    count    INTEGER NOT NULL
);
CREATE INDEX daily_volume_day ON daily_volume (day);

-- What was reported -------------------------------------------------------------

CREATE TABLE runs (
    id        INTEGER PRIMARY KEY,
    nightly   INTEGER NOT NULL,
    as_of     INTEGER NOT NULL,
    first_day INTEGER NOT NULL,
    last_day  INTEGER NOT NULL,
    started   INTEGER NOT NULL, -- Unix seconds
    outcome   TEXT    NOT NULL, -- unfinished, complete, incomplete or failed
    detail    TEXT    NOT NULL
);

-- Each exception as the run with the latest as-of day saw it, before decisions.
CREATE TABLE cases (
    id     TEXT PRIMARY KEY,
    as_of  INTEGER NOT NULL,
    day    INTEGER NOT NULL,
    status TEXT    NOT NULL,
    body   TEXT    NOT NULL -- JSON
);
CREATE INDEX cases_open ON cases (day) WHERE status = 'open';

-- The nightly record, which only a complete nightly run writes.
CREATE TABLE nights (
    night     INTEGER PRIMARY KEY, -- its as-of day
    first_day INTEGER NOT NULL,
    last_day  INTEGER NOT NULL,
    settings  TEXT    NOT NULL, -- a digest; if it changes, every day is judged again
    decisions INTEGER NOT NULL, -- how long the trail was
    ran_on    INTEGER NOT NULL  -- by the clock
);

-- A case as it was reported from one night until another changed it.
CREATE TABLE night_cases (
    id     TEXT    NOT NULL,
    night  INTEGER NOT NULL,
    until  INTEGER,
    status TEXT    NOT NULL,
    body   TEXT    NOT NULL,
    UNIQUE (id, night)
);
CREATE INDEX night_cases_night ON night_cases (night);
CREATE INDEX night_cases_until ON night_cases (until, status);

-- What the nightly journals have proposed, so that none is proposed twice.
CREATE TABLE night_journal (
    number TEXT    NOT NULL,
    night  INTEGER NOT NULL,
    amount INTEGER NOT NULL,
    fee    INTEGER NOT NULL,
    PRIMARY KEY (number, night)
) WITHOUT ROWID;

CREATE TABLE outbox (
    id         INTEGER PRIMARY KEY,
    message_id TEXT    NOT NULL UNIQUE,
    night      INTEGER NOT NULL, -- 0 for an ad hoc run
    digest     TEXT    NOT NULL, -- of what it says, so that a repeated night sends nothing
    subject    TEXT    NOT NULL,
    body       BLOB,             -- JSON; dropped once sent
    queued     INTEGER NOT NULL,
    sent       INTEGER,
    last_error TEXT    NOT NULL DEFAULT ''
);

-- What people decided -------------------------------------------------------------

CREATE TABLE decisions (
    id             INTEGER PRIMARY KEY,
    at             INTEGER NOT NULL, -- Unix seconds
    who            TEXT    NOT NULL,
    verb           TEXT    NOT NULL, -- resolve, reopen, assign, note, match or unmatch
    exception_id   TEXT    NOT NULL,
    text           TEXT    NOT NULL,
    stake          TEXT    NOT NULL, -- the amount that a resolution was about
    ledger_id      TEXT    NOT NULL,
    transaction_id TEXT    NOT NULL,
    edit           TEXT    NOT NULL  -- names the workbook cell it came from, so that it counts once
);

CREATE TRIGGER decisions_stand BEFORE UPDATE ON decisions BEGIN
    SELECT RAISE(ABORT, 'decisions are only ever appended');
END;
CREATE TRIGGER decisions_stay BEFORE DELETE ON decisions BEGIN
    SELECT RAISE(ABORT, 'decisions are only ever appended');
END;
