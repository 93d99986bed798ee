package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// totalling sums the facts of day ?1.
var totalling = []string{
	"DELETE FROM daily_settled WHERE day = ?1",
	"DELETE FROM daily_volume WHERE day = ?1",
	`INSERT INTO daily_settled
	 SELECT day, source, location, payout_id, method, currency, sum(max(amount, 0)), sum(min(amount, 0)), count(*)
	 FROM settlements WHERE day = ?1 AND type IN ('deposit', 'withdrawal')
	 GROUP BY payout_id, method, location, source, currency`,
	// A list row may not say how it was paid, but its settlement does.
	`INSERT INTO daily_volume
	 SELECT day, source, iif(method <> '', method, coalesce((SELECT method FROM settlements WHERE txn_key IN (t.key, ~t.key)), '')) AS how, rck, FALSE, '', count(*)
	 FROM transactions t WHERE day = ?1 AND action IN ('sale', 'capture') AND state IN ('approved', 'settled', 'returned')
	 GROUP BY how, rck, source`,
	`INSERT INTO daily_volume
	 SELECT s.day, s.source, iif(s.code GLOB 'R[0-9][0-9]' OR s.type = 'reject', 'ach', 'card') AS how, coalesce(t.rck, FALSE), TRUE, s.code, count(*)
	 FROM settlements s INDEXED BY settlements_out LEFT JOIN transactions t ON t.key IN (s.txn_key, ~s.txn_key) AND t.source = s.source
	 WHERE s.day = ?1 AND s.type <> 'deposit' AND s.type IN ('reject', 'withdrawal') AND t.action IS NOT 'refund'
	   AND (how = 'ach' OR s.method = 'card' AND t.action IS NOT NULL)
	 GROUP BY s.source, how, t.rck, s.code`,
	"UPDATE changed_days SET totalled = TRUE WHERE day = ?1",
}

// Total brings the daily sums up to date with the facts.
func (db *DB) Total(ctx context.Context) error {
	return db.write(ctx, func(tx *sqlx.Tx) error {
		var days []payment.Day
		if err := tx.SelectContext(ctx, &days, "SELECT day FROM changed_days WHERE NOT totalled"); err != nil {
			return err
		}
		for _, day := range days {
			if err := execAll(ctx, tx, day, totalling...); err != nil {
				return err
			}
		}
		return nil
	})
}

// Settled gives the sums of the deposits and withdrawals of the given days.
func (db *DB) Settled(ctx context.Context, days payment.Span) ([]payment.SettledTotal, error) {
	var totals []payment.SettledTotal
	err := db.db.SelectContext(ctx, &totals, `SELECT day, source, location, payout_id AS payoutid, method, currency, credits, debits, count
		FROM daily_settled WHERE day BETWEEN ? AND ? ORDER BY day, source, location, payout_id, method, currency`, days.From, days.To)
	return totals, err
}

// SettlementsOf gives the settlements that one of those sums is of.
func (db *DB) SettlementsOf(ctx context.Context, t payment.SettledTotal) ([]payment.Settlement, error) {
	var rows []uint32
	err := db.db.SelectContext(ctx, &rows, `SELECT row FROM settlements WHERE day = ? AND source = ? AND location = ? AND payout_id = ?
		AND method = ? AND currency = ? AND type IN ('deposit', 'withdrawal')`, t.Day, t.Source, t.Location, t.PayoutID, t.Method, t.Currency)
	if err != nil {
		return nil, err
	}
	var found payment.Records
	err = readSettlements(ctx, db.db, rows, t.Day, &found)
	return found.Settlements, err
}

// Volumes counts the payments and returns of the given days.
func (db *DB) Volumes(ctx context.Context, days payment.Span) ([]payment.Volume, error) {
	var volumes []payment.Volume
	err := db.db.SelectContext(ctx, &volumes, "SELECT * FROM daily_volume WHERE day BETWEEN ? AND ?", days.From, days.To)
	return volumes, err
}

// Booked sums the ledger's entries of the given days.
func (db *DB) Booked(ctx context.Context, days payment.Span) (map[payment.Currency]payment.Money, error) {
	sums := map[payment.Currency]payment.Money{}
	err := each(ctx, db.db, "SELECT currency, sum(amount) FROM ledger WHERE day BETWEEN ? AND ? GROUP BY currency", []any{days.From, days.To}, func(scan scanner) error {
		var currency payment.Currency
		var sum payment.Money
		err := scan(&currency, &sum)
		sums[currency] = sum
		return err
	})
	return sums, err
}
