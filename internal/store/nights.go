package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// Night is a nightly run that was complete.
type Night struct {
	Day   payment.Day // its as-of day
	Range payment.Span
	RanOn payment.Day // by the clock
}

// NightRecord is a night with what it changed.
type NightRecord struct {
	Night

	Cases []*payment.Exception // those that differ from the night before
}

// Nights gives them all, oldest first.
func (db *DB) Nights(ctx context.Context) ([]Night, error) {
	var nights []Night
	err := each(ctx, db.q, "SELECT * FROM nights ORDER BY night", nil, func(c *cursor) {
		nights = append(nights, Night{Day: c.day(), Range: payment.Span{From: c.day(), To: c.day()}, RanOn: c.day()})
	})
	return nights, err
}

// FirstNightlyDay is where the first nightly run began, even if it did not finish; or zero.
func (db *DB) FirstNightlyDay(ctx context.Context) (payment.Day, error) {
	var day payment.Day
	err := db.get(ctx, &day, "SELECT coalesce(min(first_day), 0) FROM runs WHERE nightly")
	return day, err
}

// Carried gives the cases that were open before a night.
func (db *DB) Carried(ctx context.Context, night payment.Day) ([]*payment.Exception, error) {
	return decoded[*payment.Exception](ctx, db.q, `SELECT body FROM night_cases WHERE until IS NULL AND status = 'open' AND +night < ?1
		UNION ALL SELECT body FROM night_cases WHERE until >= ?1 AND status = 'open' AND +night < ?1`, night)
}

// Reported gives the named cases as they stood before a night, if they had been reported.
func (db *DB) Reported(ctx context.Context, night payment.Day, ids []string) ([]*payment.Exception, error) {
	return decoded[*payment.Exception](ctx, db.q, `SELECT body FROM night_cases
		WHERE id IN (SELECT value FROM json_each(?2)) AND night < ?1 AND (+until IS NULL OR +until >= ?1)`, night, jsonArray(ids))
}

// dropNights takes back the record from night ?1 on.
var dropNights = []string{
	"DELETE FROM nights WHERE night >= ?1",
	"DELETE FROM night_cases WHERE night >= ?1",
	"UPDATE night_cases SET until = NULL WHERE until >= ?1",
}

// ForgetFuture undoes what runs as of days that have not come yet left behind.
// Without it, one mistyped year would pass for a year of nights covered. Runs
// that were timely when made are kept, in case it is the clock that is wrong.
func (db *DB) ForgetFuture(ctx context.Context, today payment.Day) error {
	return db.write(ctx, func(tx *sqlx.Tx) error {
		var ahead struct{ Night, Read payment.Day }
		err := tx.GetContext(ctx, &ahead, `SELECT (SELECT coalesce(min(night), 0) FROM nights WHERE night > max(?1, ran_on)) AS night,
			(SELECT coalesce(min(as_of), 0) FROM held_days WHERE as_of > max(?1, read_on)) AS read`, today)
		if err != nil {
			return err
		}
		if ahead.Night != 0 {
			undo := []string{"DELETE FROM journal_entries WHERE night >= ?1", "UPDATE runs SET nightly = FALSE WHERE as_of >= ?1"}
			if err := execAll(ctx, tx, append(undo, dropNights...), ahead.Night); err != nil {
				return err
			}
		}
		undo := []string{"DELETE FROM reconciled WHERE as_of > ?1"}
		if ahead.Night != 0 || ahead.Read != 0 {
			undo = append(undo,
				"DELETE FROM held_days WHERE day > max(?1, read_on)",
				"UPDATE held_days SET as_of = read_on WHERE as_of > max(?1, read_on)",
				"UPDATE cases SET as_of = 0 WHERE as_of > ?1",
				"UPDATE status_changes SET day = ?1 WHERE day > ?1",
				"UPDATE transactions SET changed_on = ?1 WHERE changed_on > ?1",
				"UPDATE disputes SET changed_on = ?1 WHERE changed_on > ?1",
				"UPDATE payouts SET changed_on = ?1 WHERE changed_on > ?1")
		}
		return execAll(ctx, tx, undo, today)
	})
}

// saveNight replaces any earlier run of the same night.
func saveNight(ctx context.Context, tx *sqlx.Tx, n NightRecord) error {
	if err := execAll(ctx, tx, dropNights, n.Day); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, "INSERT INTO nights VALUES (?, ?, ?, ?)", n.Day, n.Range.From, n.Range.To, n.RanOn); err != nil {
		return err
	}
	for _, e := range n.Cases {
		c, err := encode(e)
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "UPDATE night_cases SET until = ? WHERE id = ? AND +until IS NULL", n.Day, c.id); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "INSERT INTO night_cases VALUES (?, ?, NULL, ?, ?)", c.id, n.Day, c.status, c.body); err != nil {
			return err
		}
	}
	return nil
}
