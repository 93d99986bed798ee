package store

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/jmoiron/sqlx"
	"golang.org/x/sync/errgroup"

	"github.com/tieout/tieout/payment"
)

// Holding is how much of a source is stored.
type Holding struct {
	Days   payment.Spans // read whole
	Final  payment.Spans // read whole after rows stopped being posted to them
	AsOf   payment.Day   // the latest as-of day of a run that read it
	ReadOn payment.Day   // the last day, by the clock, on which it was read
}

// Holding counts only the days read for the same scope. A day that was read
// before it was over counts only for a run as of that day.
func (db *DB) Holding(ctx context.Context, source, scope string, asOf payment.Day, overlapDays int) (Holding, error) {
	var rows []struct{ Day, AsOf, ReadOn payment.Day }
	err := db.db.SelectContext(ctx, &rows, "SELECT day, as_of AS asof, read_on AS readon FROM held_days WHERE source = ? AND scope = ?", source, scope)
	var h Holding
	var held, final []payment.Span
	for _, row := range rows {
		if row.AsOf > row.Day || asOf <= row.Day {
			held = append(held, row.Day.Around(0))
		}
		if row.AsOf > row.Day.Add(overlapDays) {
			final = append(final, row.Day.Around(0))
		}
		h.AsOf, h.ReadOn = max(h.AsOf, row.AsOf), max(h.ReadOn, row.ReadOn)
	}
	h.Days, h.Final = h.Days.With(held...), h.Final.With(final...)
	return h, err
}

// Hold records that the days were read whole.
func (db *DB) Hold(ctx context.Context, source, scope string, days payment.Spans, asOf, today payment.Day) error {
	return db.write(ctx, func(tx *sqlx.Tx) error {
		for _, span := range days {
			for day := range span.Days() {
				_, err := tx.ExecContext(ctx, `INSERT INTO held_days VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
					as_of = iif(scope = excluded.scope, max(as_of, excluded.as_of), excluded.as_of), scope = excluded.scope, read_on = excluded.read_on`,
					source, day, scope, asOf, today)
				if err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// unheld selects the rows of a table, dated from ?2 to ?3, whose key in a column
// is no transaction's. It walks the two indexes in step, which is several times
// faster than going by date and looking each key up. For recent days it walks only
// the negative keys, and it tries a key's own age first, where it nearly always is.
func unheld(table, column, index, sameSource string) string {
	return fmt.Sprintf(`WITH unheld AS MATERIALIZED (
		SELECT row FROM %[1]s r INDEXED BY %[3]s
		WHERE %[2]s <= (SELECT iif(first_day <= ?2, -1, %[5]d) FROM recent) AND +row >= (SELECT min(+row) FROM %[1]s WHERE day BETWEEN ?2 AND ?3)
		  AND NOT EXISTS (SELECT 1 FROM transactions WHERE key = r.%[2]s AND %[4]s)
		  AND NOT EXISTS (SELECT 1 FROM transactions WHERE key = ~r.%[2]s AND %[4]s)) `, table, column, index, sameSource, int64(math.MaxInt64))
}

// pointerQueries find the records that name a transaction which source ?1 does
// not hold. Its history tells a recovery or a duplicate from a first settlement.
var pointerQueries = []string{
	unheld("settlements", "txn_key", "settlements_txn", "source = ?1") +
		"SELECT transaction_id AS id, location, day, TRUE AS history FROM unheld CROSS JOIN settlements USING (row) WHERE source = ?1",
	unheld("disputes", "txn_key", "disputes_txn", "source = ?1") +
		"SELECT transaction_id AS id, location, day, TRUE AS history FROM unheld CROSS JOIN disputes USING (row) WHERE source = ?1",
	// A refund or a capture may have its reference from its parent, and a sale with one presents it again.
	unheld("transactions", "parent_key", "transactions_parent", "source = ?1") +
		"SELECT parent_id AS id, location, day, action = 'sale' AS history FROM unheld CROSS JOIN transactions USING (row) WHERE source = ?1 AND (ref_key IS NULL OR action = 'sale')",
	// An entry that its reference and amount explain needs no look-up, whatever is in its id column.
	unheld("entries", "txn_key", "entries_txn", "TRUE") +
		`SELECT transaction_id AS id, day, TRUE AS history FROM unheld CROSS JOIN ledger e USING (row) WHERE source IN ('', ?1)
		 AND NOT EXISTS (SELECT 1 FROM transactions WHERE parent_key IN (e.txn_key, ~e.txn_key) AND action = 'capture')
		 AND NOT EXISTS (SELECT 1 FROM transactions t INDEXED BY transactions_ref WHERE ref_key IN (e.ref_key, ~e.ref_key) AND t.amount = e.amount AND abs(t.day - e.day) <= 1)`,
}

// Pointers lists the transactions that records of the given days name and that are not held.
func (db *DB) Pointers(ctx context.Context, source string, days payment.Spans) ([]payment.Pointer, error) {
	found := make([][]payment.Pointer, len(pointerQueries))
	var group errgroup.Group
	for i, query := range pointerQueries {
		group.Go(func() error {
			return db.db.SelectContext(ctx, &found[i], query, source, days.Hull().From, days.Hull().To)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	all := slices.DeleteFunc(slices.Concat(found...), func(p payment.Pointer) bool { return !days.Has(p.Day) })
	at := map[string]int{}
	var distinct []payment.Pointer
	for _, p := range all {
		if i, seen := at[p.ID]; seen {
			distinct[i].History = distinct[i].History || p.History
		} else {
			at[p.ID], distinct = len(distinct), append(distinct, p)
		}
	}
	return distinct, nil
}

// Unsettled lists the transactions of the given days that are in one of the
// states and have no settlement.
func (db *DB) Unsettled(ctx context.Context, source string, days payment.Span, states ...payment.State) ([]payment.Pointer, error) {
	var found []payment.Pointer
	err := db.db.SelectContext(ctx, &found, `SELECT id, location, day FROM transactions t
		WHERE source = ? AND day BETWEEN ? AND ? AND state IN (SELECT value FROM json_each(?)) AND action NOT IN ('verification', 'void', 'reversal')
		  AND NOT EXISTS (SELECT 1 FROM settlements WHERE txn_key = t.key) AND NOT EXISTS (SELECT 1 FROM settlements WHERE txn_key = ~t.key)
		  AND NOT EXISTS (SELECT 1 FROM transactions WHERE parent_key IN (t.key, ~t.key) AND action = 'capture')`,
		source, days.From, days.To, jsonArray(states))
	return found, err
}

// OldestOpenDispute is the day of the source's oldest undecided dispute, or zero.
func (db *DB) OldestOpenDispute(ctx context.Context, source string) (payment.Day, error) {
	var day payment.Day
	err := db.db.GetContext(ctx, &day, "SELECT coalesce(min(day), 0) FROM disputes WHERE source = ? AND state NOT IN ('won', 'ended')", source)
	return day, err
}

// PayoutTrouble is those of the given days on which the source has an open case about a payout.
func (db *DB) PayoutTrouble(ctx context.Context, source string, days payment.Span) (payment.Spans, error) {
	var spans []payment.Span
	err := db.db.SelectContext(ctx, &spans, `SELECT DISTINCT day AS "from", day AS "to" FROM cases WHERE status = 'open' AND day BETWEEN ? AND ?
		AND body->>'kind' IN (SELECT value FROM json_each(?)) AND body->>'source' = ?`, days.From, days.To,
		jsonArray([]payment.Kind{payment.NotPaidOut, payment.PayoutFailed, payment.PayoutMismatch, payment.MissingAtBank}), source)
	return payment.Spans{}.With(spans...), err
}

// Absent is the transaction ids that the source has said it does not have.
func (db *DB) Absent(ctx context.Context, source string) (map[string]bool, error) {
	var ids []string
	err := db.db.SelectContext(ctx, &ids, "SELECT id FROM absent_transactions WHERE source = ?", source)
	absent := make(map[string]bool, len(ids))
	for _, id := range ids {
		absent[id] = true
	}
	return absent, err
}

// MarkAbsent adds to them. The settlements of all such transactions are then
// linked by their references, as those that name no transaction are.
func (db *DB) MarkAbsent(ctx context.Context, source string, ids []string) error {
	return db.write(ctx, func(tx *sqlx.Tx) error {
		if _, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO absent_transactions SELECT ?, value FROM json_each(?)", source, jsonArray(ids)); err != nil {
			return err
		}
		var all []string
		if err := tx.SelectContext(ctx, &all, "SELECT id FROM absent_transactions WHERE source = ?", source); err != nil {
			return err
		}
		var orphans []struct {
			Row       int64
			Age       age
			Reference string
		}
		err := tx.SelectContext(ctx, &orphans, `SELECT s.row, s.key >> 63 AS age, reference FROM json_each(?) j CROSS JOIN settlements s ON s.txn_key = j.value
			WHERE source = ? AND ref_key IS NULL AND reference <> ''`, eitherAge(keys(all)), source)
		for i := 0; i < len(orphans) && err == nil; i++ {
			_, err = tx.ExecContext(ctx, "UPDATE settlements SET ref_key = ? WHERE row = ?", orphans[i].Age.refKey(orphans[i].Reference), orphans[i].Row)
		}
		return err
	})
}
