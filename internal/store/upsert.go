package store

import (
	"context"
	"database/sql"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/internal/payment"
)

// key is the indexed stand-in for a gateway's id.
func key(id string) int64 {
	h := fnv.New64a()
	h.Write([]byte(id))
	return int64(h.Sum64()) //nolint:gosec // all 64 bits are wanted, whatever their sign
}

// optionalKey and refKey give NULL for no text, which keeps the row out of the index.
func optionalKey(id string) any {
	if id == "" {
		return nil
	}
	return key(id)
}

func refKey(reference string) any {
	if ref := payment.ReferenceKey(reference); ref != "" {
		return ref
	}
	return nil
}

// table says how one kind of record is written.
type table[Record any] struct {
	name    string
	unique  []string // the columns that identify a row
	columns []string // the others
	status  bool     // changes of its status are dated
	// values appends the record's columns, unique ones first.
	values func(args []any, r *Record) []any
	day    func(*Record) payment.Day
}

// upsertSQL writes n rows, and leaves a row that has not changed unwritten.
func (t table[Record]) upsertSQL(n int, changedOn payment.Day) string {
	all := slices.Concat(t.unique, t.columns)
	row := "(" + strings.Repeat("?,", len(all)-1) + "?)"
	var set, incoming []string
	for _, column := range t.columns {
		value := "excluded." + column
		incoming = append(incoming, value)
		if column == "id" { // two ids with one key break NOT NULL, and so never overwrite each other
			value = "iif(id = excluded.id, id, NULL)"
		}
		set = append(set, column+" = "+value)
	}
	if t.status {
		set = append(set, fmt.Sprintf("changed_on = iif(status = excluded.status, changed_on, max(changed_on, %d))", changedOn))
	}
	return fmt.Sprintf("INSERT OR FAIL INTO %s (%s) VALUES %s ON CONFLICT (%s) DO UPDATE SET %s WHERE (%s) IS NOT (%s)",
		t.name, strings.Join(all, ", "), strings.Repeat(row+",", n-1)+row, strings.Join(t.unique, ", "),
		strings.Join(set, ", "), strings.Join(t.columns, ", "), strings.Join(incoming, ", "))
}

// rowsPerStatement spreads the cost of a call into SQLite.
const rowsPerStatement = 50

// writer upserts within one transaction.
type writer struct {
	tx         *sqlx.Tx
	statements map[statementKey]*sql.Stmt // closed with the transaction
	args       []any
	changed    map[payment.Day]bool
}

type statementKey struct {
	table     string
	rows      int
	changedOn payment.Day
}

func newWriter(tx *sqlx.Tx) *writer {
	return &writer{tx: tx, statements: map[statementKey]*sql.Stmt{}, changed: map[payment.Day]bool{}}
}

func upsert[Record any](ctx context.Context, w *writer, t table[Record], records []Record, changedOn payment.Day) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx) // or the driver starts a goroutine for each statement
	for len(records) > 0 {
		n := rowsPerStatement
		if len(records) < n {
			n = 1
		}
		name := statementKey{t.name, n, changedOn}
		if w.statements[name] == nil {
			statement, err := w.tx.PrepareContext(ctx, t.upsertSQL(n, changedOn)) //nolint:sqlclosecheck // see writer
			if err != nil {
				return err
			}
			w.statements[name] = statement
		}
		w.args = w.args[:0]
		for i := range n {
			w.args = t.values(w.args, &records[i])
		}
		result, err := w.statements[name].ExecContext(ctx, w.args...)
		if err != nil {
			return fmt.Errorf("storing %s: %w", t.name, err)
		}
		if written, _ := result.RowsAffected(); written > 0 && t.day != nil {
			for i := range n {
				w.changed[t.day(&records[i])] = true
			}
		}
		records = records[n:]
	}
	return nil
}

// finish notes the days on which something was written.
func (w *writer) finish(ctx context.Context) error {
	for day := range w.changed {
		if _, err := w.tx.ExecContext(ctx, "INSERT INTO changed_days (day) VALUES (?) ON CONFLICT DO UPDATE SET totalled = 0", day); err != nil {
			return err
		}
	}
	return nil
}
