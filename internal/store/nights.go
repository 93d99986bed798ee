package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// Night is a nightly run that was complete.
type Night struct {
	Day       payment.Day // its as-of day
	Range     payment.Span
	Settings  string      // a digest of the rules that it ran under
	Decisions int         // how long the trail was
	RanOn     payment.Day // by the clock
}

// NightRecord is a night with what it changed.
type NightRecord struct {
	Night

	Cases   []*payment.Exception // those that differ from the night before
	Journal []Proposed
}

// Proposed is an entry of a nightly journal, or the sum of several with one number.
type Proposed struct {
	Number      string
	Amount, Fee payment.Money
	Times       int
}

// Nights gives them all, oldest first.
func (db *DB) Nights(ctx context.Context) ([]Night, error) {
	var nights []Night
	err := each(ctx, db.db, "SELECT * FROM nights ORDER BY night", nil, func(scan scanner) error {
		var n Night
		err := scan(&n.Day, &n.Range.From, &n.Range.To, &n.Settings, &n.Decisions, &n.RanOn)
		nights = append(nights, n)
		return err
	})
	return nights, err
}

// FirstNightlyDay is where the first nightly run began, even if it did not finish; or zero.
func (db *DB) FirstNightlyDay(ctx context.Context) (payment.Day, error) {
	var day payment.Day
	err := db.db.GetContext(ctx, &day, "SELECT coalesce(min(first_day), 0) FROM runs WHERE nightly")
	return day, err
}

// Carried gives the cases that were open before a night.
func (db *DB) Carried(ctx context.Context, night payment.Day) ([]*payment.Exception, error) {
	return selectCases(ctx, db.db, "SELECT body FROM night_cases INDEXED BY night_cases_until WHERE until IS NULL AND status = 'open' AND night < ?1"+
		" UNION ALL SELECT body FROM night_cases WHERE until >= ?1 AND status = 'open' AND night < ?1", night)
}

// Reported gives the named cases as they stood before a night, if they had been reported.
func (db *DB) Reported(ctx context.Context, night payment.Day, ids []string) ([]*payment.Exception, error) {
	return selectCases(ctx, db.db, "SELECT body FROM json_each(?2) j CROSS JOIN night_cases c ON c.id = j.value WHERE night < ?1 AND (until IS NULL OR until >= ?1)", night, jsonArray(ids))
}

// ReportedOn gives the cases that an earlier run of the same night changed.
func (db *DB) ReportedOn(ctx context.Context, night payment.Day) ([]*payment.Exception, error) {
	return selectCases(ctx, db.db, "SELECT body FROM night_cases WHERE night = ?", night)
}

// ProposedBefore sums what earlier nights' journals hold, by entry number.
func (db *DB) ProposedBefore(ctx context.Context, night payment.Day, numbers []string) (map[string]Proposed, error) {
	var rows []Proposed
	err := db.db.SelectContext(ctx, &rows, `SELECT number, sum(amount) AS amount, sum(fee) AS fee, count(*) AS times FROM night_journal
		WHERE night < ? AND number IN (SELECT value FROM json_each(?)) GROUP BY number`, night, jsonArray(numbers))
	sums := make(map[string]Proposed, len(rows))
	for _, row := range rows {
		sums[row.Number] = row
	}
	return sums, err
}

// ChangedDays is the days with facts written since the last night.
func (db *DB) ChangedDays(ctx context.Context) (payment.Spans, error) {
	var spans []payment.Span
	err := db.db.SelectContext(ctx, &spans, `SELECT day AS "from", day AS "to" FROM changed_days`)
	return payment.Spans{}.With(spans...), err
}

// dropNights takes back the record from night ?1 on.
var dropNights = []string{
	"DELETE FROM nights WHERE night >= ?1",
	"DELETE FROM night_cases WHERE night >= ?1",
	"UPDATE night_cases SET until = NULL WHERE until >= ?1",
	"DELETE FROM night_journal WHERE night >= ?1",
}

func execAll(ctx context.Context, tx *sqlx.Tx, day payment.Day, statements ...string) error {
	for _, statement := range statements {
		if _, err := tx.ExecContext(ctx, statement, day); err != nil {
			return err
		}
	}
	return nil
}

// ForgetFuture undoes what runs as of days that have not come yet left behind.
// Without it, one mistyped year would pass for a year of nights covered. Runs
// that were timely when made are kept, in case it is the clock that is wrong.
func (db *DB) ForgetFuture(ctx context.Context, today payment.Day) error {
	return db.write(ctx, func(tx *sqlx.Tx) error {
		var ahead struct{ Night, Read payment.Day }
		err := tx.GetContext(ctx, &ahead, `SELECT (SELECT coalesce(min(night), 0) FROM nights WHERE night > max(?1, ran_on)) AS night,
			(SELECT coalesce(min(as_of), 0) FROM held_days WHERE as_of > max(?1, read_on)) AS read`, today)
		if err == nil && ahead.Night != 0 {
			err = execAll(ctx, tx, ahead.Night, append(dropNights, "UPDATE runs SET nightly = FALSE WHERE as_of >= ?1")...)
		}
		if err != nil || ahead.Night == 0 && ahead.Read == 0 {
			return err
		}
		return execAll(ctx, tx, today,
			"DELETE FROM held_days WHERE day > max(?1, read_on)",
			"UPDATE held_days SET as_of = read_on WHERE as_of > max(?1, read_on)",
			"UPDATE cases SET as_of = 0 WHERE as_of > ?1",
			"UPDATE status_changes SET day = ?1 WHERE day > ?1",
			"UPDATE transactions SET changed_on = ?1 WHERE changed_on > ?1",
			"UPDATE disputes SET changed_on = ?1 WHERE changed_on > ?1",
			"UPDATE payouts SET changed_on = ?1 WHERE changed_on > ?1")
	})
}

// saveNight replaces any earlier run of the same night.
func saveNight(ctx context.Context, tx *sqlx.Tx, n NightRecord) error {
	if err := execAll(ctx, tx, n.Day, dropNights...); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, "INSERT INTO nights VALUES (?, ?, ?, ?, ?, ?)", n.Day, n.Range.From, n.Range.To, n.Settings, n.Decisions, n.RanOn); err != nil {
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
	for _, p := range n.Journal {
		if _, err := tx.ExecContext(ctx, "INSERT INTO night_journal VALUES (?, ?, ?, ?)", p.Number, n.Day, p.Amount, p.Fee); err != nil {
			return err
		}
	}
	if _, err := tx.ExecContext(ctx, "DELETE FROM changed_links"); err != nil {
		return err
	}
	return execAll(ctx, tx, n.Day, "DELETE FROM changed_days WHERE totalled AND day < ?1")
}
