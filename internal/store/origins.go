package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"
	"golang.org/x/sync/errgroup"

	"github.com/tieout/tieout/payment"
)

// OriginKind is what an origin gives.
type OriginKind string

// The kinds of origin.
const (
	LedgerOrigin OriginKind = "ledger"
	BankOrigin   OriginKind = "bank"
)

// Origin is a file, or the query on the merchant's database.
type Origin struct {
	Name        string
	Fingerprint string
	Modified    time.Time
	Live        bool     // it shows everything from its first date on, as a query does
	Notes       []string // what its reader had to say
}

// Origins lists those that have been read, by name.
func (db *DB) Origins(ctx context.Context, kind OriginKind) (map[string]Origin, error) {
	var rows []struct{ Name, Fingerprint, Notes string }
	err := db.db.SelectContext(ctx, &rows, "SELECT name, fingerprint, notes FROM origins WHERE kind = ?", kind)
	known := make(map[string]Origin, len(rows))
	for _, row := range rows {
		known[row.Name] = Origin{Name: row.Name, Fingerprint: row.Fingerprint, Notes: strings.FieldsFunc(row.Notes, func(r rune) bool { return r == '\n' })}
	}
	return known, err
}

// RenameOrigin follows a file that has moved.
func (db *DB) RenameOrigin(ctx context.Context, kind OriginKind, from, to string) error {
	_, err := db.db.ExecContext(ctx, "UPDATE origins SET name = ? WHERE kind = ? AND name = ?", to, kind, from)
	return err
}

// ForgetOrigin removes every row that a file gave, and returns how many.
func (db *DB) ForgetOrigin(ctx context.Context, name string) (rows int, err error) {
	err = db.write(ctx, func(tx *sqlx.Tx) error {
		var ids []int64
		if err := tx.SelectContext(ctx, &ids, "DELETE FROM origins WHERE name = ? RETURNING id", name); err != nil {
			return err
		}
		for _, table := range []string{"entries", "bank_lines", "statement_spans"} {
			result, err := tx.ExecContext(ctx, "DELETE FROM "+table+" WHERE origin IN (SELECT value FROM json_each(?))", jsonArray(ids))
			if err != nil {
				return err
			}
			if n, _ := result.RowsAffected(); table != "statement_spans" {
				rows += int(n)
			}
		}
		return nil
	})
	return rows, err
}

// Reader gives each row of an origin to yield. It returns the days that the
// origin spans and its notes.
type Reader[Record any] func(yield func(Record) error) (payment.Span, []string, error)

var entries = shape{
	name:    "entries",
	hashed:  []string{"entries_ref", "entries_txn"},
	unique:  []string{"key", "origin"},
	columns: strings.Fields("id day currency amount ref_key reference txn_key transaction_id customer memo source"),
}

// SyncLedger brings in a new version of a ledger origin, whole or not at all.
func (db *DB) SyncLedger(ctx context.Context, origin Origin, read Reader[payment.Entry]) error {
	return syncOrigin(ctx, db, LedgerOrigin, origin, read, "id", func(e *payment.Entry) string { return e.ID }, func(id int64) table[payment.Entry] {
		return table[payment.Entry]{
			shape: entries,
			day:   func(e *payment.Entry) payment.Day { return e.Day },
			values: func(args []any, e *payment.Entry, a age) []any {
				return append(args, a.key(e.ID), id, e.ID, int64(e.Day), string(e.Currency), int64(e.Amount), a.refKey(e.Reference), e.Reference,
					a.optionalKey(e.TransactionID), e.TransactionID, e.Customer, e.Memo, e.Source)
			},
		}
	})
}

// SyncBank does the same for a bank statement.
func (db *DB) SyncBank(ctx context.Context, origin Origin, read Reader[payment.BankLine]) error {
	return syncOrigin(ctx, db, BankOrigin, origin, read, "id || account", func(l *payment.BankLine) string { return l.ID + l.Account }, func(id int64) table[payment.BankLine] {
		return table[payment.BankLine]{
			shape: shape{
				name:    "bank_lines",
				unique:  []string{"id", "account", "origin"},
				columns: strings.Fields("day currency amount text"),
			},
			day: func(l *payment.BankLine) payment.Day { return l.Day },
			values: func(args []any, l *payment.BankLine, _ age) []any {
				return append(args, l.ID, l.Account, id, l.Day, l.Currency, l.Amount, l.Text)
			},
		}
	})
}

// copies finds other origins' copies of the rows that origin ?1 gives on days ?2 to ?3.
const copies = `FROM entries new CROSS JOIN entries old ON old.key IN (new.key, ~new.key) AND old.id = new.id AND old.origin <> new.origin
	WHERE (SELECT count(*) FROM origins WHERE kind = 'ledger') > 1 AND new.day BETWEEN ?2 AND ?3 AND +new.origin = ?1`

// overruled finds those that differ.
const overruled = copies + ` AND new.copied AND (old.day, old.amount, old.ref_key, old.txn_key) IS NOT (new.day, new.amount, new.ref_key, new.txn_key)`

var afterSync = map[OriginKind][]string{
	BankOrigin: {"INSERT OR IGNORE INTO statement_spans SELECT ?1, ?2, ?3 WHERE ?3 > 0"},
	LedgerOrigin: {
		"WITH pairs (a, b) AS MATERIALIZED (SELECT new.row, old.row " + copies + " AND NOT new.copied) " +
			"UPDATE entries SET copied = TRUE WHERE row IN (SELECT a FROM pairs UNION SELECT b FROM pairs)",
		"INSERT INTO changed_links SELECT old.ref_key, old.txn_key " + overruled,
		"INSERT OR IGNORE INTO changed_days (day) SELECT old.day " + overruled,
	},
}

// syncOrigin upserts the origin's rows, then deletes those it gave before, within
// the dates it now spans, and gives no more. identitySQL and identity name a row alike.
func syncOrigin[Record any](ctx context.Context, db *DB, kind OriginKind, origin Origin, read Reader[Record],
	identitySQL string, identity func(*Record) string, tableFor func(origin int64) table[Record],
) error {
	return db.writeMany(ctx, func(tx *sqlx.Tx) error {
		var id int64
		err := tx.GetContext(ctx, &id, `INSERT INTO origins (kind, name, fingerprint, modified, notes) VALUES (?, ?, '', ?, '')
			ON CONFLICT DO UPDATE SET modified = excluded.modified RETURNING id`, kind, origin.Name, origin.Modified.UnixNano())
		if err != nil {
			return err
		}
		var before int64 // a row above this one is new
		t, w := tableFor(id), newWriter(tx)
		if err := tx.GetContext(ctx, &before, "SELECT coalesce(max(row), 0) FROM "+t.name); err != nil {
			return err
		}
		var given []int64 // not needed where no earlier row could be gone
		span, notes, err := inChunks(ctx, read, func(chunk []Record) error {
			for i := 0; i < len(chunk) && before > 0; i++ {
				given = append(given, key(identity(&chunk[i])))
			}
			return upsert(ctx, w, t, chunk, 0)
		})
		if err != nil {
			return err
		}
		if err := w.finish(ctx); err != nil {
			return err
		}
		slices.Sort(given)
		if origin.Live && !span.Empty() {
			span.To = payment.EndOfTime
		}
		var gone []int64
		query := "SELECT row, " + identitySQL + " FROM " + t.name + " WHERE day BETWEEN ? AND ? AND row <= ? AND +origin = ?"
		err = each(ctx, tx, query, []any{span.From, span.To, before, id}, func(scan scanner) error {
			var row int64
			var name string
			err := scan(&row, &name)
			if _, still := slices.BinarySearch(given, key(name)); !still {
				gone = append(gone, row)
			}
			return err
		})
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "DELETE FROM "+t.name+" WHERE row IN (SELECT value FROM json_each(?))", jsonArray(gone)); err != nil {
			return err
		}
		for _, statement := range afterSync[kind] {
			if _, err := tx.ExecContext(ctx, statement, id, span.From, span.To); err != nil {
				return err
			}
		}
		if kind == LedgerOrigin && !span.Empty() {
			surprises, err := surprises(ctx, tx, id, span)
			if notes = append(notes, surprises...); err != nil {
				return err
			}
		}
		_, err = tx.ExecContext(ctx, "UPDATE origins SET fingerprint = ?, notes = ? WHERE id = ?", origin.Fingerprint, strings.Join(notes, "\n"), id)
		return err
	})
}

// surprises says where the rules for corrections may not have done what was meant.
func surprises(ctx context.Context, tx *sqlx.Tx, origin int64, span payment.Span) (notes []string, err error) {
	var found struct{ Later, Strangers int }
	err = tx.GetContext(ctx, &found, `SELECT (SELECT count(*) FROM entries WHERE day > ?3 AND +origin = ?1) AS later,
		(SELECT count(*) `+overruled+` AND old.day <> new.day AND old.amount <> new.amount) AS strangers`, origin, span.From, span.To)
	if found.Later > 0 {
		notes = append(notes, "an earlier version of it gave "+payment.Count(found.Later, "row", "rows")+
			" dated after its last one, which still count; if they were deleted from the books, run tieout forget on this file")
	}
	if found.Strangers > 0 {
		notes = append(notes, "another file has "+payment.Count(found.Strangers, "id", "ids")+" of this one's with another date and amount, and only the newer row counts; "+
			`if the ids are just row numbers, set ledger.columns to {id: ""}`)
	}
	return notes, err
}

// inChunks reads on another goroutine while this one stores.
func inChunks[Record any](ctx context.Context, read Reader[Record], store func([]Record) error) (span payment.Span, notes []string, err error) {
	const chunkSize = 40 * rowsPerStatement
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	chunks := make(chan []Record, 4)
	var group errgroup.Group
	group.Go(func() (err error) {
		defer close(chunks)
		var chunk []Record
		span, notes, err = read(func(record Record) error {
			if chunk = append(chunk, record); len(chunk) == chunkSize {
				chunks <- chunk
				chunk = make([]Record, 0, chunkSize)
				return ctx.Err()
			}
			return nil
		})
		chunks <- chunk
		return err
	})
	for chunk := range chunks {
		if err == nil {
			if err = store(chunk); err != nil {
				cancel()
			}
		}
	}
	if readErr := group.Wait(); err == nil {
		err = readErr
	}
	return span, notes, err
}

// LedgerSpan is from the ledger's first date to its last, up to asOf.
func (db *DB) LedgerSpan(ctx context.Context, asOf payment.Day) (payment.Span, error) {
	var span payment.Span
	err := db.db.GetContext(ctx, &span, `SELECT coalesce((SELECT min(day) FROM entries WHERE day <= ?1), 0) AS "from",
		coalesce((SELECT max(day) FROM entries WHERE day <= ?1), 0) AS "to"`, asOf)
	return span, err
}

// LedgerDays lists those of the given days that have an entry.
func (db *DB) LedgerDays(ctx context.Context, days payment.Span) ([]payment.Day, error) {
	var found []payment.Day
	err := db.db.SelectContext(ctx, &found, `WITH RECURSIVE days (d) AS (SELECT ?1 UNION ALL SELECT d + 1 FROM days WHERE d < ?2)
		SELECT d FROM days WHERE EXISTS (SELECT 1 FROM entries WHERE day = d)`, days.From, days.To)
	return found, err
}

// Bank gives the statement lines of the given days, and the days that statements cover.
func (db *DB) Bank(ctx context.Context, days payment.Span) ([]payment.BankLine, payment.Spans, error) {
	var lines []payment.BankLine
	err := db.db.SelectContext(ctx, &lines, "SELECT id, account, day, currency, amount, text FROM bank WHERE day BETWEEN ? AND ?", days.From, days.To)
	if err != nil {
		return nil, nil, err
	}
	var spans []payment.Span
	err = db.db.SelectContext(ctx, &spans, `SELECT first_day AS "from", last_day AS "to" FROM statement_spans`)
	return lines, payment.Spans{}.With(spans...), err
}
