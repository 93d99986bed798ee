package store

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	"github.com/jmoiron/sqlx"
)

// writer writes records within one transaction.
type writer struct {
	*sqlx.Tx

	statements map[string]*sql.Stmt // closed with the transaction
	loads      map[string]*firstLoad
}

func (db *DB) writeRecords(ctx context.Context, work func(*writer) error) error {
	return db.write(ctx, func(tx *sqlx.Tx) error { return work(&writer{tx, map[string]*sql.Stmt{}, map[string]*firstLoad{}}) })
}

// rowsPerStatement spreads the cost of a call into SQLite.
const rowsPerStatement = 50

// save adds the records, or changes those that are there.
func (t table[Record]) save(ctx context.Context, w *writer, records []Record) error {
	records, err := t.withoutRepeats(ctx, w, records)
	var args []any
	for err == nil && len(records) > 0 {
		n := rowsPerStatement
		if len(records) < n {
			n = 1
		}
		args = args[:0]
		for i := range n {
			args = t.values(args, &records[i])
		}
		err = t.write(ctx, w, n, args)
		records = records[n:]
	}
	return err
}

func (t table[Record]) write(ctx context.Context, w *writer, n int, args []any) (err error) {
	key := fmt.Sprint(t.name, t.onEdit, n)
	if w.statements[key] == nil {
		row := "(?" + strings.Repeat(",?", len(args)/n-1) + ")"
		if w.statements[key], err = w.PrepareContext(ctx, t.upsert(row+strings.Repeat(","+row, n-1))); err != nil {
			return err
		}
	}
	// As a query, the driver binds all values in one call.
	rows, err := w.statements[key].QueryContext(context.WithoutCancel(ctx), args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	rows.Next()
	return rows.Err()
}
