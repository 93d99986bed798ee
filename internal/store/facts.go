package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

var transactions = table[payment.Transaction]{
	shape: shape{
		name:   "transactions",
		hashed: []string{"transactions_ref", "transactions_alt"},
		unique: []string{"key", "source"},
		columns: strings.Fields(`id location parent_key parent_id action state status method rck day at
		currency amount fee ref_key reference alt_key alt_reference customer last4 attempt`),
		status: true,
	},
	day: func(t *payment.Transaction) payment.Day { return t.Day },
	values: func(args []any, t *payment.Transaction, a age) []any {
		return append(args, a.key(t.ID), t.Source, t.ID, t.Location, a.optionalKey(t.ParentID), t.ParentID,
			string(t.Action), string(t.State), t.Status, string(t.Method), t.RCK, int64(t.Day), t.At,
			string(t.Currency), int64(t.Amount), int64(t.Fee), a.refKey(t.Reference), t.Reference,
			a.refKey(t.AltReference), t.AltReference, t.Customer, t.Last4, int64(t.Attempt))
	},
}

var settlements = table[payment.Settlement]{
	shape: shape{
		name:    "settlements",
		hashed:  []string{"settlements_txn"},
		unique:  []string{"key", "source"},
		columns: strings.Fields("id location txn_key transaction_id payout_id type status code method day currency amount ref_key reference"),
	},
	day: func(s *payment.Settlement) payment.Day { return s.Day },
	values: func(args []any, s *payment.Settlement, a age) []any {
		var ref any
		if s.TransactionID == "" {
			ref = a.refKey(s.Reference)
		}
		return append(args, a.key(s.ID), s.Source, s.ID, s.Location, a.optionalKey(s.TransactionID), s.TransactionID, s.PayoutID,
			string(s.Type), s.Status, string(s.Code), string(s.Method), int64(s.Day), string(s.Currency), int64(s.Amount), ref, s.Reference)
	},
}

var disputes = table[payment.Dispute]{
	shape: shape{
		name:    "disputes",
		unique:  []string{"key", "source"},
		columns: strings.Fields("id location txn_key transaction_id state status day due currency amount code reason"),
		status:  true,
	},
	day: func(d *payment.Dispute) payment.Day { return d.Day },
	values: func(args []any, d *payment.Dispute, a age) []any {
		return append(args, a.key(d.ID), d.Source, d.ID, d.Location, a.optionalKey(d.TransactionID), d.TransactionID,
			d.State, d.Status, d.Day, d.Due, d.Currency, d.Amount, d.Code, d.Reason)
	},
}

// Delivery is records from a gateway, with the day to which a change of status is put down.
type Delivery struct {
	payment.Records

	ChangedOn payment.Day
}

// Save stores deliveries until the channel closes, all of them or none. After
// an error the caller must stop whatever is sending.
func (db *DB) Save(ctx context.Context, deliveries <-chan Delivery) error {
	return db.writeMany(ctx, func(tx *sqlx.Tx) error {
		w := newWriter(tx)
		for d := range deliveries {
			if err := w.save(ctx, d); err != nil {
				return err
			}
		}
		return w.finish(ctx)
	})
}

func (w *writer) save(ctx context.Context, d Delivery) error {
	if err := upsert(ctx, w, transactions, d.Transactions, d.ChangedOn); err != nil {
		return err
	}
	if err := upsert(ctx, w, settlements, d.Settlements, 0); err != nil {
		return err
	}
	if err := upsert(ctx, w, disputes, d.Disputes, d.ChangedOn); err != nil {
		return err
	}
	for _, p := range d.Payouts {
		if err := w.savePayout(ctx, p, d.ChangedOn); err != nil {
			return err
		}
	}
	return nil
}

// savePayout goes by the id and not the date, which may move while a payout is pending.
func (w *writer) savePayout(ctx context.Context, p payment.Payout, changedOn payment.Day) error {
	same := fmt.Sprint("source = ?1 AND location = ?2 AND id = ?3 AND abs(day - ?6) < ", payment.PayoutIDDays)
	args := []any{p.Source, p.Location, p.ID, p.State, p.Status, p.Day, p.Currency, p.Amount}
	_, err := w.tx.ExecContext(ctx, `UPDATE payouts SET state = ?4, status = ?5, day = ?6, currency = ?7, amount = ?8,
		changed_on = iif(status = ?5, changed_on, max(changed_on, ?9))
		WHERE `+same+` AND (state, status, day, currency, amount) IS NOT (?4, ?5, ?6, ?7, ?8)`, append(args, changedOn)...)
	if err != nil {
		return err
	}
	_, err = w.tx.ExecContext(ctx, `INSERT INTO payouts (source, location, id, state, status, day, currency, amount)
		SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8 WHERE NOT EXISTS (SELECT 1 FROM payouts WHERE `+same+`)`, args...)
	return err
}
