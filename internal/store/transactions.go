package store

import (
	"context"

	"github.com/tieout/tieout/payment"
)

var transactions = table[payment.Transaction]{
	name:   "transactions",
	unique: "source, id",
	columns: `alt_id, location, parent_id, action, state, status, method, rck, day, at, currency, amount, fee,
		presented_currency, presented_amount, reference, reference_key, alt_reference, alt_reference_key, customer, last4, attempt`,
	id: func(r *payment.Transaction) string { return r.ID },
	values: func(args []any, t *payment.Transaction) []any {
		return append(args, t.Source, t.ID, t.AltID, t.Location, t.ParentID, string(t.Action), string(t.State), t.Status,
			string(t.Method), t.RCK, int64(t.Day), t.At, string(t.Currency), int64(t.Amount), int64(t.Fee),
			string(t.Presented.Currency), int64(t.Presented.Amount), t.Reference, payment.ReferenceKey(t.Reference),
			t.AltReference, payment.ReferenceKey(t.AltReference), t.Customer, t.Last4, int64(t.Attempt))
	},
	selected: "source, id, alt_id, location, parent_id, action, " + statusOn("transactions") + `, method, rck, day, at,
		currency, amount, fee, presented_currency, presented_amount, reference, alt_reference, customer, last4, attempt`,
	scan: func(c *cursor) payment.Transaction {
		return payment.Transaction{
			Source: c.text(), ID: c.text(), AltID: c.text(), Location: c.text(), ParentID: c.text(), Action: payment.Action(c.text()),
			State: payment.State(c.text()), Status: c.text(), Method: payment.Method(c.text()), RCK: c.integer() != 0,
			Day: c.day(), At: c.integer(), Currency: c.currency(), Amount: c.money(), Fee: c.money(),
			Presented: payment.Price{Currency: c.currency(), Amount: c.money()},
			Reference: c.text(), AltReference: c.text(), Customer: c.text(), Last4: c.text(), Attempt: int(c.integer()),
		}
	},
}

// StatusChange is the day on which a record stopped having a status.
type StatusChange struct {
	Day payment.Day
	Was string
}

// StatusChanges gives a transaction's, oldest first.
func (db *DB) StatusChanges(ctx context.Context, t payment.Transaction) ([]StatusChange, error) {
	return list[StatusChange](ctx, db.q, `SELECT c.day, c.status AS was FROM transactions t
		JOIN status_changes c ON c.record = 'transactions' AND c.row = t.row WHERE t.source = ? AND t.id = ? ORDER BY c.rowid`, t.Source, t.ID)
}
