package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// part is one table of the join, on a connection of its own.
type part struct {
	table   string
	columns [linkKinds][]string
	read    func(context.Context, sqlx.QueryerContext, []uint32, payment.Day, *payment.Records) error
	cacheMB int
	conn    *sqlx.Conn
	last    int64    // the highest row number
	seen    []uint64 // a bit for each row that has been picked
	unseen  int64    // at most so many rows have not
	picked  []uint32 // and yet to be followed
}

// survey sizes the table, and spares the search of columns that no row fills.
func (p *part) survey(ctx context.Context) error {
	_, err := p.conn.ExecContext(ctx, fmt.Sprint("PRAGMA cache_size = ", -1000*p.cacheMB))
	err = errors.Join(err, p.conn.GetContext(ctx, &p.last, "SELECT coalesce(max(row), 0) FROM "+p.table))
	p.seen, p.unseen = make([]uint64, p.last/64+1), p.last
	for kind := range p.columns {
		p.columns[kind] = slices.DeleteFunc(p.columns[kind], func(column string) bool {
			var used bool
			err = errors.Join(err, p.conn.GetContext(ctx, &used, fmt.Sprintf("SELECT EXISTS (SELECT 1 FROM %s WHERE %s IS NOT NULL)", p.table, column)))
			return !used
		})
	}
	return err
}

// integers runs a query of one column in one call into SQLite. A value may hold several, parted by commas.
func (p *part) integers(ctx context.Context, query string, args ...any) ([]int64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var text string
	err := p.conn.GetContext(context.WithoutCancel(ctx), &text, "WITH q (n) AS ("+query+") SELECT coalesce(group_concat(n), '') FROM q", args...)
	if err != nil || text == "" {
		return nil, err
	}
	values := make([]int64, 0, strings.Count(text, ",")+1)
	for digits := range strings.SplitSeq(text, ",") {
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil {
			return nil, err
		}
		values = append(values, n)
	}
	return values, nil
}

// has reports that a row has been picked, or is newer than the join.
func (p *part) has(row int64) bool { return row > p.last || p.seen[row/64]&(1<<(row%64)) != 0 }

func (p *part) take(row int64) {
	if !p.has(row) {
		p.seen[row/64] |= 1 << (row % 64)
		p.picked, p.unseen = append(p.picked, uint32(row)), p.unseen-1
	}
}

// pick takes the rows that a query finds.
func (p *part) pick(ctx context.Context, query string, args ...any) error {
	if p.unseen == 0 {
		return nil
	}
	rows, err := p.integers(ctx, query, args...)
	for _, row := range rows {
		p.take(row)
	}
	return err
}

// rowsPerQuery bounds the text that passes to and from SQLite at a time.
const rowsPerQuery = 20_000

// readKeys enters the picked rows in families, and returns their keys.
func (p *part) readKeys(ctx context.Context, part int, f *families, wanted [linkKinds]bool) (keys [linkKinds][]int64, err error) {
	columns := slices.Concat([]string{"r.row"}, p.columns[byID], p.columns[byReference])
	query := fmt.Sprintf("SELECT concat_ws(',', coalesce(%s, 0)) FROM json_each(?) j CROSS JOIN %s r ON r.row = j.value",
		strings.Join(columns, ", 0), coalesce(r."), p.table)
	slices.Sort(p.picked)
	f.expect(part, len(p.picked))
	for kind := range keys {
		if wanted[kind] && len(p.columns[kind]) > 0 {
			keys[kind] = make([]int64, 0, len(p.picked))
		}
	}
	for rows := range slices.Chunk(p.picked, rowsPerQuery) {
		values, err := p.integers(ctx, query, jsonArray(rows))
		if err != nil {
			return keys, err
		}
		for i, held := range values {
			values[i] = plain(held) // which leaves a row's number as it is
		}
		f.add(part, values, len(columns))
		for i, k := range values {
			column, kind := i%len(columns), byID
			if column > len(p.columns[byID]) {
				kind = byReference
			}
			if column > 0 && k != 0 && wanted[kind] {
				keys[kind] = append(keys[kind], k)
			}
		}
	}
	p.picked = nil
	return [linkKinds][]int64{sorted(keys[byID]), sorted(keys[byReference])}, nil
}

// follow picks the rows that have any of the keys.
func (p *part) follow(ctx context.Context, keys [linkKinds][]int64) error {
	for kind, columns := range p.columns {
		for _, column := range columns {
			search := p.searchIndex
			if p.unseen < int64(len(keys[kind])) {
				search = p.searchUnseen
			}
			if err := search(ctx, column, keys[kind]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *part) searchIndex(ctx context.Context, column string, keys []int64) error {
	query := fmt.Sprintf("SELECT r.row FROM json_each(?) j CROSS JOIN %s r ON r.%s = j.value", p.table, column)
	for chunk := range slices.Chunk(keys, rowsPerQuery) {
		if err := p.pick(ctx, query, eitherAge(chunk)); err != nil {
			return err
		}
	}
	return nil
}

// searchUnseen is the shorter way once most of the table has been picked. The keys must be sorted.
func (p *part) searchUnseen(ctx context.Context, column string, keys []int64) error {
	var unseen []uint32
	for row := int64(1); row <= p.last; row++ {
		if !p.has(row) {
			unseen = append(unseen, uint32(row))
		}
	}
	query := fmt.Sprintf("SELECT r.row || ',' || r.%[2]s FROM json_each(?) j CROSS JOIN %[1]s r ON r.row = j.value", p.table, column)
	for rows := range slices.Chunk(unseen, rowsPerQuery) {
		values, err := p.integers(ctx, query, jsonArray(rows))
		if err != nil {
			return err
		}
		for pair := range slices.Chunk(values, 2) {
			if _, wanted := slices.BinarySearch(keys, plain(pair[1])); wanted {
				p.take(pair[0])
			}
		}
	}
	return nil
}
