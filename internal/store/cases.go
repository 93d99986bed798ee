package store

import (
	"context"
	"fmt"

	json "github.com/goccy/go-json"
	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// Cases gives every exception that a run has reported, before decisions.
func (db *DB) Cases(ctx context.Context) ([]*payment.Exception, error) {
	return decoded[*payment.Exception](ctx, db.q, "SELECT body FROM cases")
}

// OpenCases gives those of the given days that the data has not cleared.
func (db *DB) OpenCases(ctx context.Context, days payment.Span) ([]*payment.Exception, error) {
	return decoded[*payment.Exception](ctx, db.q, "SELECT body FROM cases WHERE status = 'open' AND day BETWEEN ? AND ?", days.From, days.To)
}

// Case finds one by its id.
func (db *DB) Case(ctx context.Context, id string) (*payment.Exception, bool, error) {
	cases, err := decoded[*payment.Exception](ctx, db.q, "SELECT body FROM cases WHERE id = upper(?)", id)
	if len(cases) == 0 || err != nil {
		return nil, false, err
	}
	return cases[0], true, nil
}

// PayoutTrouble is those of the given days on which the source has an open case about a payout.
func (db *DB) PayoutTrouble(ctx context.Context, source string, days payment.Span) (payment.Spans, error) {
	return daySet(ctx, db.q, `SELECT DISTINCT day FROM cases WHERE status = 'open' AND day BETWEEN ? AND ?
		AND body->>'kind' IN (SELECT value FROM json_each(?)) AND body->>'source' = ?`, days.From, days.To,
		jsonArray([]payment.Kind{payment.NotPaidOut, payment.PayoutFailed, payment.PayoutMismatch, payment.MissingAtBank}), source)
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
