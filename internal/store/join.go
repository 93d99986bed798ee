package store

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/tieout/tieout/payment"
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

// Close gives back the connections.
func (j *Join) Close() {
	for _, p := range j.parts {
		release(p.conn)
	}
}

// together runs work for each part, side by side.
func (j *Join) together(work func(i int, p *part) error) error {
	var group errgroup.Group
	for i, p := range j.parts {
		group.Go(func() error { return work(i, p) })
	}
	return group.Wait()
}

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
