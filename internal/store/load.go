package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// load is one table being written to. Building an index by sorting is several
// times faster than growing it at random places, so a load that is large for its
// table drops the indexes and builds them again. That is all in one transaction:
// nobody ever sees the table without them.
type load struct {
	shape

	firstRecent     payment.Day
	stored, written int64
	bare            bool     // the table was empty, so even the unique index and the trigger that searches it can wait
	keys            []int64  // of a bare table's records, since a gateway may send one twice
	dropped         []string // the statements that bring them back
}

// manyRows is the least for which building the indexes again can pay.
const manyRows = 50_000

func (w *writer) loading(ctx context.Context, s shape) (*load, error) {
	l := w.loads[s.name]
	if l == nil {
		l = &load{shape: s}
		query := "SELECT (SELECT first_day FROM recent), coalesce(max(row), 0) FROM " + s.name
		if err := w.tx.QueryRowContext(ctx, query).Scan(&l.firstRecent, &l.stored); err != nil {
			return nil, err
		}
		w.loads[s.name], l.bare = l, l.stored == 0
	}
	if l.dropped != nil || !l.bare && l.written < max(manyRows, l.stored/4) {
		return l, nil
	}
	var indexes []struct{ Type, Name, SQL string }
	err := w.tx.SelectContext(ctx, &indexes, `SELECT type, name, sql FROM sqlite_schema WHERE tbl_name = ?
		AND (name IN (SELECT value FROM json_each(?)) OR ? AND (sql LIKE 'CREATE UNIQUE INDEX%' OR name = tbl_name || '_turn'))`, s.name, jsonArray(s.hashed), l.bare)
	l.dropped = []string{}
	for _, index := range indexes {
		_, dropErr := w.tx.ExecContext(ctx, "DROP "+index.Type+" "+index.Name)
		l.dropped, err = append(l.dropped, index.SQL), errors.Join(err, dropErr)
	}
	return l, err
}

func (l *load) finish(ctx context.Context, tx *sqlx.Tx) error {
	if len(l.dropped) == 0 {
		return nil
	}
	// Sort in small runs, on two threads.
	if _, err := tx.ExecContext(ctx, "PRAGMA temp_store = FILE; PRAGMA cache_size = -4000; PRAGMA threads = 2"); err != nil {
		return err
	}
	if err := l.dropEarlierCopies(ctx, tx); err != nil {
		return err
	}
	for _, create := range l.dropped {
		if _, err := tx.ExecContext(ctx, create); err != nil {
			return fmt.Errorf("indexing %s: %w", l.name, err)
		}
	}
	return nil
}

// dropEarlierCopies leaves the last copy of each record that came twice, as an upsert would have.
func (l *load) dropEarlierCopies(ctx context.Context, tx *sqlx.Tx) error {
	var twice []int64
	slices.Sort(l.keys)
	for i := 1; i < len(l.keys); i++ {
		if l.keys[i] == l.keys[i-1] {
			twice = append(twice, l.keys[i])
		}
	}
	if l.keys = nil; twice == nil {
		return nil
	}
	_, err := tx.ExecContext(ctx, fmt.Sprintf(`WITH copies AS MATERIALIZED (SELECT row, %[2]s, id FROM %[1]s WHERE key IN (SELECT value FROM json_each(?)))
		DELETE FROM %[1]s WHERE row IN (SELECT row FROM copies EXCEPT SELECT max(row) FROM copies GROUP BY %[2]s, id)`, l.name, l.unique[1]), eitherAge(twice))
	return err
}
