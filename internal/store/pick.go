package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/tieout/tieout/payment"
)

// Days picks every record of the given days.
func (j *Join) Days(ctx context.Context, days payment.Spans) error {
	j.whole = j.whole.With(days...)
	return j.together(func(_ int, p *part) error {
		for _, span := range days {
			for day := range span.Through(j.asOf).Days() {
				if err := p.pick(ctx, "SELECT row FROM "+p.table+" WHERE day = ?", day); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// Returns picks the disputes of the given days, and the settlements that are not deposits.
func (j *Join) Returns(ctx context.Context, days payment.Span) error {
	return cmp.Or(
		j.parts[settlementPart].pick(ctx, "SELECT row FROM settlements INDEXED BY settlements_out WHERE day BETWEEN ? AND ? AND type <> 'deposit'", days.From, days.To),
		j.parts[disputePart].pick(ctx, "SELECT row FROM disputes WHERE day BETWEEN ? AND ?", days.From, days.To))
}

// Names is records by their ids or references.
type Names struct{ Transactions, Settlements, Disputes, Entries, References []string }

// Named picks the named records, and any that name those transactions.
func (j *Join) Named(ctx context.Context, names Names) error {
	j.keys[byID] = append(j.keys[byID], keys(names.Transactions)...)
	for _, reference := range names.References {
		j.keys[byReference] = append(j.keys[byReference], key(payment.ReferenceKey(reference)))
	}
	return cmp.Or(
		j.parts[entryPart].searchIndex(ctx, "key", keys(names.Entries)),
		j.parts[settlementPart].searchIndex(ctx, "key", keys(names.Settlements)),
		j.parts[disputePart].searchIndex(ctx, "key", keys(names.Disputes)))
}

// Changed picks what corrected and deleted entries used to point at.
func (j *Join) Changed(ctx context.Context) error {
	for kind, column := range [linkKinds]string{byID: "txn_key", byReference: "ref_key"} {
		keys, err := j.parts[entryPart].integers(ctx, fmt.Sprintf("SELECT max(%[1]s, ~%[1]s) FROM changed_links", column))
		if err != nil {
			return err
		}
		j.keys[kind] = append(j.keys[kind], keys...)
	}
	return nil
}

// LooseEnds picks the records that could match the given ones by amount.
func (j *Join) LooseEnds(ctx context.Context, ends []payment.LooseEnd) error {
	// Day, amount, and 1 if only a record with no reference will do.
	ofEntries, ofGateway := [][3]int64{}, [][3]int64{}
	for _, end := range ends {
		if j.whole.Covers(end.Days.Through(j.asOf)) || j.asked[end] {
			continue
		}
		j.asked[end] = true
		for _, gap := range j.whole.Gaps(end.Days.Through(j.asOf)) {
			for day := range gap.Days() {
				want := [3]int64{int64(day), int64(end.Amount), 0}
				if end.Referenced {
					want[2] = 1
				}
				if end.InBooks {
					ofEntries = append(ofEntries, want)
				} else {
					ofGateway = append(ofGateway, want)
				}
			}
		}
	}
	if slices.ContainsFunc(ofEntries, func(want [3]int64) bool { return want[2] == 0 }) && !j.recovered {
		// An entry with no reference may book the recovery of any earlier return. There are few.
		j.recovered = true
		err := j.parts[settlementPart].pick(ctx, `SELECT row FROM settlements r INDEXED BY settlements_out WHERE type <> 'deposit'
			AND EXISTS (SELECT 1 FROM settlements WHERE txn_key IN (r.txn_key, ~r.txn_key) AND type = 'deposit' AND day >= r.day)`)
		if err != nil {
			return err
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
		p := j.parts[search.part]
		wanted, err := json.Marshal(search.wanted)
		if err = cmp.Or(err, p.pick(ctx, fmt.Sprintf(like, p.table, search.amount, search.where), string(wanted))); err != nil {
			return err
		}
	}
	return nil
}
