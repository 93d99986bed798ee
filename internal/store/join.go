package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jmoiron/sqlx"
	"golang.org/x/sync/errgroup"

	"github.com/tieout/tieout/internal/payment"
)

// Join hands out records together with all that share an id or a reference with
// them, directly or through others. No record is handed out twice, so a run
// reads just the part of the database that its question touches.
//
// Its other methods pick the rows to start from. Deliver follows their keys,
// which is cheap, and only then reads whole rows, a batch at a time.
type Join struct {
	asOf  payment.Day
	parts []*part
	keys  [linkKinds][]int64 // picked, and yet to be followed
	whole payment.Spans      // days of which every record has been picked

	asked     map[payment.LooseEnd]bool
	recovered bool // every recovered return has been picked
}

// A key links records by a transaction's id or by a reference.
const (
	byID = iota
	byReference
	linkKinds
)

// part is one table of the join, on a connection of its own.
type part struct {
	table   string
	columns [linkKinds][]string
	read    func(context.Context, sqlx.QueryerContext, []uint32, payment.Day, *payment.Records) error
	cacheMB int
	conn    *sqlx.Conn
	seen    []uint64 // a bit for each row that has been picked
	unseen  int64    // at most so many rows have not
	picked  []uint32 // and yet to be followed
}

const (
	transactionPart = iota
	entryPart
	settlementPart
	disputePart
	partCount
)

// Join starts one. Records dated after asOf are left out.
func (db *DB) Join(ctx context.Context, asOf payment.Day) (*Join, error) {
	j := &Join{asOf: asOf, asked: map[payment.LooseEnd]bool{}}
	// Batches go in the order of the transactions. The other tables keep a day's rows
	// in another order, and a day's payments settle over several days.
	for _, p := range [partCount]part{
		transactionPart: {table: "transactions", columns: [linkKinds][]string{{"key", "parent_key"}, {"ref_key", "alt_key"}}, read: readTransactions, cacheMB: 2},
		entryPart:       {table: "entries", columns: [linkKinds][]string{{"txn_key"}, {"ref_key"}}, read: readEntries, cacheMB: 10},
		settlementPart:  {table: "settlements", columns: [linkKinds][]string{{"txn_key"}, {"ref_key"}}, read: readSettlements, cacheMB: 24},
		disputePart:     {table: "disputes", columns: [linkKinds][]string{{"txn_key"}}, read: readDisputes, cacheMB: 2},
	} {
		var err error
		if p.conn, err = db.db.Connx(ctx); err == nil {
			j.parts = append(j.parts, &p)
			err = p.survey(ctx)
		}
		if err != nil {
			j.Close()
			return nil, err
		}
	}
	return j, nil
}

// survey sizes the table, and spares the search of columns that no row fills.
func (p *part) survey(ctx context.Context) error {
	_, err := p.conn.ExecContext(ctx, fmt.Sprint("PRAGMA cache_size = ", -1000*p.cacheMB))
	err = errors.Join(err, p.conn.GetContext(ctx, &p.unseen, "SELECT coalesce(max(row), 0) FROM "+p.table))
	p.seen = make([]uint64, p.unseen/64+1)
	for kind := range p.columns {
		p.columns[kind] = slices.DeleteFunc(p.columns[kind], func(column string) bool {
			var used bool
			err = errors.Join(err, p.conn.GetContext(ctx, &used, fmt.Sprintf("SELECT EXISTS (SELECT 1 FROM %s WHERE %s IS NOT NULL)", p.table, column)))
			return !used
		})
	}
	return err
}

// Close gives back the connections.
func (j *Join) Close() {
	for _, p := range j.parts {
		release(p.conn)
	}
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

// pick takes the rows that a query finds, unless they have been taken or are newer than the join.
func (p *part) pick(ctx context.Context, query string, args ...any) error {
	if p.unseen == 0 {
		return nil
	}
	rows, err := p.integers(ctx, query, args...)
	for _, row := range rows {
		if word, bit := row/64, uint64(1)<<(row%64); word < int64(len(p.seen)) && p.seen[word]&bit == 0 {
			p.seen[word] |= bit
			p.picked, p.unseen = append(p.picked, uint32(row)), p.unseen-1
		}
	}
	return err
}

func (p *part) pickHaving(ctx context.Context, column string, keys []int64) error {
	return p.pick(ctx, fmt.Sprintf("SELECT r.row FROM json_each(?) j CROSS JOIN %s r ON r.%s = j.value", p.table, column), eitherAge(keys))
}

// together runs work for each part, side by side.
func (j *Join) together(work func(i int, p *part) error) error {
	var group errgroup.Group
	for i, p := range j.parts {
		group.Go(func() error { return work(i, p) })
	}
	return group.Wait()
}

// rowsPerQuery bounds the text that passes to and from SQLite at a time.
const rowsPerQuery = 20_000

// Deliver gives emit the picked records and all that are linked to them, in
// batches that part no two linked records.
func (j *Join) Deliver(ctx context.Context, emit func(payment.Records) error) error {
	families := newFamilies(len(j.parts[transactionPart].picked))
	var followed [linkKinds][]int64
	for j.hasPicked() {
		var wanted [linkKinds]bool // keys that could lead to no row are not kept
		for _, p := range j.parts {
			for kind := range wanted {
				wanted[kind] = wanted[kind] || p.unseen > 0 && len(p.columns[kind]) > 0
			}
		}
		var found [partCount][linkKinds][]int64
		if err := j.together(func(i int, p *part) (err error) {
			found[i], err = p.readKeys(ctx, i, families, wanted)
			return err
		}); err != nil {
			return err
		}
		for kind := range j.keys {
			j.keys[kind] = sorted(j.keys[kind])
			for i := range found {
				j.keys[kind], found[i][kind] = union(j.keys[kind], found[i][kind]), nil
			}
			j.keys[kind] = without(j.keys[kind], followed[kind])
			followed[kind] = union(followed[kind], j.keys[kind])
		}
		if err := j.together(func(_ int, p *part) error { return p.follow(ctx, j.keys) }); err != nil {
			return err
		}
		j.keys = [linkKinds][]int64{}
	}
	for _, rows := range families.batches() {
		var batch payment.Records // each part fills a field of its own
		if err := j.together(func(i int, p *part) error { return p.read(ctx, p.conn, rows[i], j.asOf, &batch) }); err != nil {
			return err
		}
		if err := emit(batch); err != nil {
			return err
		}
	}
	return nil
}

// Keys are kept sorted, because in that order each page of an index is read once.

func union(keys, more []int64) []int64 {
	if len(keys) == 0 {
		return more
	}
	if more = without(more, keys); len(more) == 0 {
		return keys
	}
	return sorted(slices.Concat(keys, more))
}

func without(keys, others []int64) []int64 {
	var kept []int64
	if len(others) == 0 {
		return keys
	}
	for _, k := range keys {
		for len(others) > 0 && others[0] < k {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != k {
			kept = append(kept, k)
		}
	}
	return kept
}

func sorted(keys []int64) []int64 {
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (j *Join) hasPicked() bool {
	return len(j.keys[byID])+len(j.keys[byReference]) > 0 || slices.ContainsFunc(j.parts, func(p *part) bool { return len(p.picked) > 0 })
}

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
		for chunk := range slices.Chunk(keys[kind], rowsPerQuery) {
			for i := 0; i < len(columns) && p.unseen > 0; i++ {
				if err := p.pickHaving(ctx, columns[i], chunk); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
