package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	json "github.com/goccy/go-json"
	"github.com/jmoiron/sqlx"
	"golang.org/x/sync/errgroup"

	"github.com/tieout/tieout/internal/payment"
)

// seedsPerBatch bounds a batch's memory, unless one reference is very common.
const seedsPerBatch = 4000

// Join hands out records together with all that share an id or a reference with
// them, directly or through others. No record is handed out twice, so a run
// reads just the part of the database that its question touches.
type Join struct {
	asOf  payment.Day
	emit  func(payment.Records) error
	parts []*part
	whole payment.Spans // days of which every record has been handed out
	asked map[payment.LooseEnd]bool
}

// part is one table of the join, on a connection of its own.
type part struct {
	table      string
	keyColumns []string
	refColumns []string
	read       func(context.Context, sqlx.QueryerContext, []int64, payment.Day, *payment.Records) error
	conn       *sqlx.Conn
	seen       map[int64]uint64 // a bit for each row handed out
}

const (
	transactionPart = iota
	entryPart
	settlementPart
	disputePart
	partCount
)

// Join starts one. Records dated after asOf are left out.
func (db *DB) Join(ctx context.Context, asOf payment.Day, emit func(payment.Records) error) (*Join, error) {
	j := &Join{asOf: asOf, emit: emit, asked: map[payment.LooseEnd]bool{}}
	for _, p := range [partCount]part{
		transactionPart: {table: "transactions", keyColumns: []string{"key", "parent_key"}, refColumns: []string{"ref_key", "alt_key"}, read: readTransactions},
		entryPart:       {table: "entries", keyColumns: []string{"txn_key"}, refColumns: []string{"ref_key"}, read: readEntries},
		settlementPart:  {table: "settlements", keyColumns: []string{"txn_key"}, refColumns: []string{"ref_key"}, read: readSettlements},
		disputePart:     {table: "disputes", keyColumns: []string{"txn_key"}, read: readDisputes},
	} {
		var err error
		if p.conn, err = db.db.Connx(ctx); err != nil {
			return nil, errors.Join(err, j.Close())
		}
		p.seen = map[int64]uint64{}
		j.parts = append(j.parts, &p)
		if err := p.dropEmptyLinks(ctx); err != nil {
			return nil, errors.Join(err, j.Close())
		}
	}
	return j, nil
}

// dropEmptyLinks spares the search of columns that no row fills.
func (p *part) dropEmptyLinks(ctx context.Context) (err error) {
	empty := func(column string) bool {
		var used bool
		err = errors.Join(err, p.conn.GetContext(ctx, &used, fmt.Sprintf("SELECT EXISTS (SELECT 1 FROM %s WHERE %s IS NOT NULL)", p.table, column)))
		return !used
	}
	p.keyColumns, p.refColumns = slices.DeleteFunc(p.keyColumns, empty), slices.DeleteFunc(p.refColumns, empty)
	return err
}

// Close gives back the connections and their caches.
func (j *Join) Close() error {
	var errs []error
	for _, p := range j.parts {
		_, err := p.conn.ExecContext(context.Background(), "PRAGMA shrink_memory")
		errs = append(errs, err, p.conn.Close())
	}
	return errors.Join(errs...)
}

// numbers runs a query for row numbers, and keeps those not yet handed out.
func (p *part) numbers(ctx context.Context, query string, args ...any) ([]int64, error) {
	var text []byte
	if err := p.conn.GetContext(context.WithoutCancel(ctx), &text, "SELECT json_group_array(row) FROM ("+query+")", args...); err != nil {
		return nil, err
	}
	var rows []int64
	err := json.Unmarshal(text, &rows)
	rows = slices.DeleteFunc(rows, p.saw)
	slices.Sort(rows)
	return slices.Compact(rows), err
}

func (p *part) saw(row int64) bool { return p.seen[row/64]&(1<<(row%64)) != 0 }

// having finds the rows with one of the values in one of the columns.
func (p *part) having(ctx context.Context, columns []string, values string) ([]int64, error) {
	if len(columns) == 0 || values == "[]" {
		return nil, nil
	}
	var queries []string
	for _, column := range columns {
		queries = append(queries, fmt.Sprintf("SELECT r.row FROM json_each(?1) j CROSS JOIN %s r ON r.%s = j.value", p.table, column))
	}
	return p.numbers(ctx, strings.Join(queries, " UNION ALL "), values)
}

// take reads the given rows and those that the keys and references lead to.
func (p *part) take(ctx context.Context, rows []int64, keys, refs string, asOf payment.Day, into *payment.Records) error {
	byKey, err := p.having(ctx, p.keyColumns, keys)
	if err != nil {
		return err
	}
	byRef, err := p.having(ctx, p.refColumns, refs)
	if err != nil {
		return err
	}
	rows = slices.DeleteFunc(slices.Concat(rows, byKey, byRef), p.saw)
	if len(rows) == 0 {
		return nil
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	for _, row := range rows {
		p.seen[row/64] |= 1 << (row % 64)
	}
	return p.read(ctx, p.conn, rows, asOf, into)
}

// links is the ids and references that a batch has met, and those it has yet to follow.
type links struct {
	metKeys map[int64]bool
	metRefs map[string]bool
	keys    []int64
	refs    []string
}

func (l *links) addKey(k int64) {
	if !l.metKeys[k] {
		l.metKeys[k], l.keys = true, append(l.keys, k)
	}
}

func (l *links) add(id, reference string) {
	if id != "" {
		l.addKey(key(id))
	}
	if ref := payment.ReferenceKey(reference); ref != "" && !l.metRefs[ref] {
		l.metRefs[ref], l.refs = true, append(l.refs, ref)
	}
}

func newLinks(size int) *links {
	return &links{metKeys: make(map[int64]bool, size), metRefs: make(map[string]bool, size)}
}

// batch follows links outward from the seeds until nothing new turns up.
func (j *Join) batch(ctx context.Context, seeds [partCount][]int64, l *links) error {
	var batch payment.Records
	for first := true; first || len(l.keys)+len(l.refs) > 0; first = false {
		slices.Sort(l.keys)
		keys, refs := jsonArray(l.keys), jsonArray(l.refs)
		l.keys, l.refs = nil, nil
		had := batch
		var group errgroup.Group
		for i, p := range j.parts { // each fills its own field of the batch
			group.Go(func() error { return p.take(ctx, seeds[i], keys, refs, j.asOf, &batch) })
		}
		if err := group.Wait(); err != nil {
			return err
		}
		seeds = [partCount][]int64{}
		for _, t := range batch.Transactions[len(had.Transactions):] {
			l.add(t.ID, t.Reference)
			l.add(t.ParentID, t.AltReference)
		}
		for _, e := range batch.Entries[len(had.Entries):] {
			l.add(e.TransactionID, e.Reference)
		}
		for _, s := range batch.Settlements[len(had.Settlements):] {
			if l.add(s.TransactionID, ""); s.TransactionID == "" {
				l.add("", s.Reference)
			}
		}
		for _, d := range batch.Disputes[len(had.Disputes):] {
			l.add(d.TransactionID, "")
		}
	}
	if batch.Len() == 0 {
		return nil
	}
	return j.emit(batch)
}

// from hands out the rows of one table that a query finds.
func (j *Join) from(ctx context.Context, part int, query string, args ...any) error {
	rows, err := j.parts[part].numbers(ctx, query, args...)
	if err != nil {
		return err
	}
	for chunk := range slices.Chunk(rows, seedsPerBatch) {
		var seeds [partCount][]int64
		seeds[part] = chunk
		if err := j.batch(ctx, seeds, newLinks(len(chunk))); err != nil {
			return err
		}
	}
	return nil
}

// Days hands out every record of the given days.
func (j *Join) Days(ctx context.Context, days payment.Spans) error {
	for i, p := range j.parts {
		for _, span := range days {
			for day := range span.Through(j.asOf).Days() {
				if err := j.from(ctx, i, "SELECT row FROM "+p.table+" WHERE day = ?", day); err != nil {
					return err
				}
			}
		}
	}
	j.whole = j.whole.With(days...)
	return nil
}

// Returns hands out the disputes of the given days, and the settlements that are not deposits.
func (j *Join) Returns(ctx context.Context, days payment.Span) error {
	if err := j.from(ctx, settlementPart, "SELECT row FROM settlements WHERE day BETWEEN ? AND ? AND type <> 'deposit'", days.From, days.To); err != nil {
		return err
	}
	return j.from(ctx, disputePart, "SELECT row FROM disputes WHERE day BETWEEN ? AND ?", days.From, days.To)
}

// Names is records by their ids or references.
type Names struct{ Transactions, Settlements, Disputes, Entries, References []string }

// Named hands out the named records.
func (j *Join) Named(ctx context.Context, names Names) error {
	keys := func(ids []string) string {
		list := make([]int64, len(ids))
		for i, id := range ids {
			list[i] = key(id)
		}
		return jsonArray(list)
	}
	for _, seed := range []struct {
		part           int
		column, values string
	}{
		{transactionPart, "key", keys(names.Transactions)},
		{entryPart, "id", jsonArray(names.Entries)},
		{settlementPart, "key", keys(names.Settlements)},
		{disputePart, "key", keys(names.Disputes)},
	} {
		query := fmt.Sprintf("SELECT r.row FROM json_each(?) j CROSS JOIN %s r ON r.%s = j.value", j.parts[seed.part].table, seed.column)
		if err := j.from(ctx, seed.part, query, seed.values); err != nil {
			return err
		}
	}
	l := newLinks(0) // for what names a transaction that is not held
	for _, id := range names.Transactions {
		l.add(id, "")
	}
	for _, reference := range names.References {
		l.add("", reference)
	}
	return j.batch(ctx, [partCount][]int64{}, l)
}

// Changed hands out what corrected and deleted entries used to point at.
func (j *Join) Changed(ctx context.Context) error {
	l := newLinks(0)
	err := each(ctx, j.parts[entryPart].conn, "SELECT coalesce(ref_key, ''), coalesce(txn_key, 0) FROM changed_links", nil, func(scan scanner) error {
		var ref string
		var k int64
		err := scan(&ref, &k)
		l.add("", ref)
		l.addKey(k)
		return err
	})
	if err != nil {
		return err
	}
	return j.batch(ctx, [partCount][]int64{}, l)
}

// LooseEnds hands out the records that could match the given ones by amount.
func (j *Join) LooseEnds(ctx context.Context, ends []payment.LooseEnd) error {
	var ofEntries, ofGateway [][3]int64 // day, amount, and 1 if only a record with no reference will do
	for _, end := range ends {
		if j.asked[end] || j.whole.Covers(end.Days.Through(j.asOf)) {
			continue
		}
		j.asked[end] = true
		for day := range end.Days.Days() {
			want := [3]int64{int64(day), int64(end.Amount), 0}
			if end.Referenced {
				want[2] = 1
			}
			switch {
			case j.whole.Has(day):
			case end.InBooks:
				ofEntries = append(ofEntries, want)
			default:
				ofGateway = append(ofGateway, want)
			}
		}
	}
	const like = "SELECT r.row FROM json_each(?) j CROSS JOIN %s r ON r.day = j.value->>0 AND %s = j.value->>1 WHERE (NOT j.value->>2 OR r.reference = '') AND %s"
	for _, search := range []struct {
		part          int
		amount, where string
		wanted        [][3]int64
	}{
		{entryPart, "r.amount", "TRUE", ofGateway},
		{transactionPart, "r.amount", "TRUE", ofEntries},
		{transactionPart, "r.amount - r.fee", "r.fee <> 0", ofEntries},
		{settlementPart, "-abs(r.amount)", "r.type <> 'deposit' AND j.value->>1 < 0", ofEntries},
	} {
		wanted, err := json.Marshal(append([][3]int64{}, search.wanted...))
		if err != nil {
			return err
		}
		if err := j.from(ctx, search.part, fmt.Sprintf(like, j.parts[search.part].table, search.amount, search.where), string(wanted)); err != nil {
			return err
		}
	}
	return nil
}
