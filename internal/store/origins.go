package store

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"
)

// OriginKind is what an origin gives.
type OriginKind string

// The kinds of origin.
const (
	LedgerOrigin OriginKind = "ledger"
	BankOrigin   OriginKind = "bank"
	ExportOrigin OriginKind = "export"
)

// Origin is a file, or the query on the merchant's database.
type Origin struct {
	Kind        OriginKind
	Source      string // whose export it is
	Name        string
	Fingerprint string
	Modified    time.Time
	Live        bool   // it shows everything from its first date on, as a query does
	Notes       string // a line each
}

// Origins lists those that have been read, by name.
func (db *DB) Origins(ctx context.Context) ([]Origin, error) {
	return list[Origin](ctx, db.q, "SELECT kind, source, name, fingerprint, notes FROM origins ORDER BY name")
}

// RenameOrigin follows a file that has moved.
func (db *DB) RenameOrigin(ctx context.Context, o Origin, to string) error {
	return db.exec(ctx, "UPDATE origins SET name = ? WHERE kind = ? AND source = ? AND name = ?", to, o.Kind, o.Source, o.Name)
}

// ForgetOrigin removes every row that a file gave, and returns how many.
func (db *DB) ForgetOrigin(ctx context.Context, name string) (rows int, err error) {
	err = db.write(ctx, func(tx *sqlx.Tx) error {
		err := tx.GetContext(ctx, &rows, `SELECT count(*) FROM origins JOIN
			(SELECT origin FROM entries UNION ALL SELECT origin FROM bank_lines UNION ALL SELECT origin FROM export_rows)
			ON origin = id WHERE name = ?`, name)
		if err != nil {
			return err
		}
		return execAll(ctx, tx, []string{
			// First, while the origin still says which copy of an entry is the next newest.
			"DELETE FROM entries WHERE origin IN (SELECT id FROM origins WHERE name = ?1)",
			"DELETE FROM origins WHERE name = ?1",
		}, name)
	})
	return rows, err
}
