package store

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// Decide appends to the trail, all or nothing.
func (db *DB) Decide(ctx context.Context, decisions ...payment.Decision) error {
	return db.write(ctx, func(tx *sqlx.Tx) error {
		for _, d := range decisions {
			_, err := tx.ExecContext(ctx, "INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
				d.At.Unix(), d.By, d.Verb, d.ExceptionID, d.Text, d.Stake, d.LedgerID, d.TransactionID, d.Edit)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Trail gives every decision.
func (db *DB) Trail(ctx context.Context) (payment.Trail, error) {
	var trail payment.Trail
	const query = "SELECT at, who, verb, exception_id, text, stake, ledger_id, transaction_id, edit FROM decisions ORDER BY id"
	err := each(ctx, db.q, query, nil, func(c *cursor) {
		trail = append(trail, payment.Decision{
			At: time.Unix(c.integer(), 0), By: c.text(), Verb: payment.Verb(c.text()), ExceptionID: c.text(), Text: c.text(), Stake: c.text(),
			Pairing: payment.Pairing{LedgerID: c.text(), TransactionID: c.text()}, Edit: c.text(),
		})
	})
	return trail, err
}
