package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// table says how one kind of record is written.
type table[Record any] struct {
	shape

	// values appends the record's columns, unique ones first.
	values func(args []any, r *Record, a age) []any
	day    func(*Record) payment.Day
}

type shape struct {
	name    string
	unique  []string // the columns that identify a row
	columns []string // the others
	hashed  []string // the indexes that are slow to grow, besides the unique one
	status  bool     // changes of its status are dated
}

// statementKey is what tells one of a table's statements from another.
type statementKey struct {
	table     string
	rows      int
	shared    uint64 // a bit for each column that has one value in all the rows
	upserts   bool
	changedOn payment.Day
}

// sql writes some rows, and leaves a row that has not changed unwritten. An upsert returns the days of those that it wrote.
func (s shape) sql(k statementKey) string {
	all := slices.Concat(s.unique, s.columns)
	rows, marks := make([]string, k.rows), make([]string, len(all))
	for row := range rows {
		for i := range all {
			if marks[i] = "?"; row > 0 && k.shared&(1<<i) != 0 {
				marks[i] = fmt.Sprint("?", i+1) // the first row's
			}
		}
		rows[row] = "(" + strings.Join(marks, ",") + ")"
	}
	insert := fmt.Sprintf("INSERT OR FAIL INTO %s (%s) VALUES %s", s.name, strings.Join(all, ", "), strings.Join(rows, ","))
	if !k.upserts {
		return insert
	}
	var set, incoming []string
	for _, column := range s.columns {
		value := "excluded." + column
		incoming = append(incoming, value)
		if column == "id" { // two ids with one key break NOT NULL, and so never overwrite each other
			value = "iif(id = excluded.id, id, NULL)"
		}
		set = append(set, column+" = "+value)
	}
	if s.status {
		set = append(set, fmt.Sprintf("changed_on = iif(status = excluded.status, changed_on, max(changed_on, %d))", k.changedOn))
	}
	return fmt.Sprintf("%s ON CONFLICT (%s) DO UPDATE SET %s WHERE (%s) IS NOT (%s) RETURNING day",
		insert, strings.Join(s.unique, ", "), strings.Join(set, ", "), strings.Join(s.columns, ", "), strings.Join(incoming, ", "))
}

// rowsPerStatement spreads the cost of a call into SQLite.
const rowsPerStatement = 25

// writer upserts within one transaction.
type writer struct {
	tx         *sqlx.Tx
	statements map[statementKey]*sql.Stmt // closed with the transaction
	loads      map[string]*load
	args       []any
	changed    map[payment.Day]bool
}

func newWriter(tx *sqlx.Tx) *writer {
	return &writer{tx: tx, statements: map[statementKey]*sql.Stmt{}, loads: map[string]*load{}, changed: map[payment.Day]bool{}}
}

func upsert[Record any](ctx context.Context, w *writer, t table[Record], records []Record, changedOn payment.Day) error {
	if err := ctx.Err(); err != nil || len(records) == 0 {
		return err
	}
	ctx = context.WithoutCancel(ctx) // or the driver starts a goroutine for each statement
	l, err := w.loading(ctx, t.shape)
	if err != nil {
		return err
	}
	for len(records) > 0 {
		k := statementKey{table: t.name, rows: rowsPerStatement, upserts: !l.bare, changedOn: changedOn}
		if len(records) < k.rows {
			k.rows = 1
		}
		w.args = w.args[:0]
		for i := range k.rows {
			w.args = t.values(w.args, &records[i], ageOn(t.day(&records[i]), l.firstRecent))
		}
		for i := 0; i < k.rows && l.bare; i++ {
			w.changed[t.day(&records[i])] = true
			if key, ok := w.args[i*len(w.args)/k.rows].(int64); ok {
				l.keys = append(l.keys, plain(key))
			}
		}
		if err := w.exec(ctx, l, k); err != nil {
			return fmt.Errorf("storing %s: %w", t.name, err)
		}
		records = records[k.rows:]
	}
	return nil
}

// exec binds once each column that is the same all the way down, as about half are.
func (w *writer) exec(ctx context.Context, l *load, k statementKey) (err error) {
	width := len(w.args) / k.rows
	k.shared = 1<<width - 1
	for i := width; i < len(w.args); i++ {
		if column := i % width; k.shared&(1<<column) != 0 && w.args[i] != w.args[column] {
			k.shared &^= 1 << column
		}
	}
	const mostStatements = 200
	if w.statements[k] == nil && len(w.statements) >= mostStatements {
		k.shared = 0
	}
	if w.statements[k] == nil {
		if w.statements[k], err = w.tx.PrepareContext(ctx, l.sql(k)); err != nil {
			return err
		}
	}
	args := w.args[:width]
	for i := width; i < len(w.args); i++ {
		if k.shared&(1<<(i%width)) == 0 {
			args = append(args, w.args[i])
		}
	}
	rows, err := w.statements[k].QueryContext(ctx, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var day int64
		if err := rows.Scan(&day); err != nil {
			return err
		}
		w.changed[payment.Day(day)] = true
		l.written++
	}
	return rows.Err()
}

// finish puts back any indexes, and notes the days on which something was written.
func (w *writer) finish(ctx context.Context) error {
	for _, l := range w.loads {
		if err := l.finish(ctx, w.tx); err != nil {
			return err
		}
	}
	for day := range w.changed {
		if _, err := w.tx.ExecContext(ctx, "INSERT INTO changed_days (day) VALUES (?) ON CONFLICT DO UPDATE SET totalled = 0", day); err != nil {
			return err
		}
	}
	return nil
}
