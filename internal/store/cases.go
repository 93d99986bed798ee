package store

import (
	"context"
	"fmt"

	json "github.com/goccy/go-json"
	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// selectCases reads the exceptions whose bodies a query gives.
func selectCases(ctx context.Context, q sqlx.QueryerContext, query string, args ...any) ([]*payment.Exception, error) {
	var cases []*payment.Exception
	err := each(ctx, q, query, args, func(scan scanner) error {
		var body []byte
		if err := scan(&body); err != nil {
			return err
		}
		e := new(payment.Exception)
		cases = append(cases, e)
		return json.Unmarshal(body, e)
	})
	return cases, err
}

// Cases gives every exception that a run has reported, before decisions.
func (db *DB) Cases(ctx context.Context) ([]*payment.Exception, error) {
	return selectCases(ctx, db.db, "SELECT body FROM cases")
}

// OpenCases gives those of the given days that the data has not cleared.
func (db *DB) OpenCases(ctx context.Context, days payment.Span) ([]*payment.Exception, error) {
	return selectCases(ctx, db.db, "SELECT body FROM cases WHERE status = 'open' AND day BETWEEN ? AND ?", days.From, days.To)
}

// Case finds one by its id.
func (db *DB) Case(ctx context.Context, id string) (*payment.Exception, bool, error) {
	cases, err := selectCases(ctx, db.db, "SELECT body FROM cases WHERE id = upper(?)", id)
	if len(cases) == 0 || err != nil {
		return nil, false, err
	}
	return cases[0], true, nil
}

type storedCase struct {
	id, body string
	day      payment.Day
	status   payment.Status
}

func encode(e *payment.Exception) (storedCase, error) {
	body, err := json.Marshal(e)
	return storedCase{e.ID, string(body), e.Day, e.Status}, err
}

// saveCases keeps what a run found, unless a run as of a later day knows better.
func saveCases(ctx context.Context, tx *sqlx.Tx, asOf payment.Day, cases []*payment.Exception) error {
	statement, err := tx.PrepareContext(ctx, `INSERT INTO cases VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
		SET as_of = excluded.as_of, day = excluded.day, status = excluded.status, body = excluded.body WHERE as_of <= excluded.as_of`)
	if err != nil {
		return err
	}
	defer statement.Close()
	for _, e := range cases {
		plain := *e
		if plain.Status == payment.Resolved { // decisions are applied when it is read
			plain.Status = payment.Open
		}
		c, err := encode(&plain)
		if err != nil {
			return err
		}
		if _, err := statement.ExecContext(context.WithoutCancel(ctx), c.id, asOf, c.day, c.status, c.body); err != nil {
			return fmt.Errorf("storing exception %s: %w", e.ID, err)
		}
	}
	return nil
}
