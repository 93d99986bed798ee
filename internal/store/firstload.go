package store

import (
	"context"
	"fmt"
	"hash/maphash"
)

// Building an index by sorting is several times faster than growing it at random
// places. So an empty table does without its indexes until it is filled. That is
// all in one transaction: nobody ever sees the table without them.

// firstLoad is an empty table being filled.
type firstLoad struct {
	indexes []index
	seed    maphash.Seed
	seen    map[uint32]bool
	repeats []func(context.Context) error // write the records that may have come before
}

type index struct{ Name, SQL string }

// beginLoad gives nil for a table that has rows.
func (w *writer) beginLoad(ctx context.Context, table string) (*firstLoad, error) {
	if l, begun := w.loads[table]; begun {
		return l, nil
	}
	w.loads[table] = nil
	indexes, err := list[index](ctx, w, `SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ?
		AND sql NOT LIKE '%(day)%' AND NOT EXISTS (SELECT 1 FROM `+table+`)`, table) // days come nearly in order
	if err != nil || len(indexes) == 0 {
		return nil, err
	}
	for _, index := range indexes {
		if _, err := w.ExecContext(ctx, "DROP INDEX "+index.Name); err != nil {
			return nil, err
		}
	}
	w.loads[table] = &firstLoad{indexes: indexes, seed: maphash.MakeSeed(), seen: map[uint32]bool{}}
	return w.loads[table], nil
}

// withoutRepeats gives the records that can be written now. With no unique index to
// find its earlier copy, one that a gateway may have sent twice has to wait.
func (t table[Record]) withoutRepeats(ctx context.Context, w *writer, records []Record) ([]Record, error) {
	if t.id == nil || len(records) == 0 {
		return records, nil
	}
	l, err := w.beginLoad(ctx, t.name)
	if l == nil {
		return records, err
	}
	var repeats []Record
	first := make([]Record, 0, len(records))
	for i := range records {
		hash := uint32(maphash.String(l.seed, t.id(&records[i])))
		if l.seen[hash] {
			repeats = append(repeats, records[i])
			continue
		}
		l.seen[hash] = true
		first = append(first, records[i])
	}
	if repeats != nil {
		l.repeats = append(l.repeats, func(ctx context.Context) error { return t.save(ctx, w, repeats) })
	}
	return first, nil
}

// endLoads builds the indexes, and writes what has waited for them.
func (w *writer) endLoads(ctx context.Context) error {
	for table, l := range w.loads {
		if l == nil {
			continue
		}
		w.loads[table], l.seen = nil, nil
		statements := []string{"PRAGMA cache_size = -4000; PRAGMA threads = 2"} // sort in small runs
		for _, index := range l.indexes {
			statements = append(statements, index.SQL)
		}
		if err := execAll(ctx, w.Tx, append(statements, "PRAGMA cache_size = "+cacheSize)); err != nil {
			return fmt.Errorf("indexing %s: %w", table, err)
		}
		for _, write := range l.repeats {
			if err := write(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}
