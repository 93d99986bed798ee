package store

import (
	"context"

	"github.com/tieout/tieout/payment"
)

var settlements = table[payment.Settlement]{
	name:   "settlements",
	unique: "source, id",
	columns: `location, transaction_id, payout_id, type, status, code, method, day, available,
		currency, amount, processor_fee, reference, reference_key`,
	id: func(r *payment.Settlement) string { return r.ID },
	values: func(args []any, s *payment.Settlement) []any {
		return append(args, s.Source, s.ID, s.Location, s.TransactionID, s.PayoutID, string(s.Type), s.Status, string(s.Code),
			string(s.Method), int64(s.Day), int64(s.Available), string(s.Currency), int64(s.Amount), int64(s.ProcessorFee),
			s.Reference, payment.ReferenceKey(s.Reference))
	},
	selected: `source, id, location, transaction_id, payout_id, type, status, code, method, day, available,
		currency, amount, processor_fee, reference`,
	scan: func(c *cursor) payment.Settlement {
		return payment.Settlement{
			Source: c.text(), ID: c.text(), Location: c.text(), TransactionID: c.text(), PayoutID: c.text(),
			Type: payment.SettlementType(c.text()), Status: c.text(), Code: payment.Code(c.text()), Method: payment.Method(c.text()),
			Day: c.day(), Available: c.day(), Currency: c.currency(), Amount: c.money(), ProcessorFee: c.money(), Reference: c.text(),
		}
	},
}

// SettlementsOf gives the settlements that a daily total is of.
func (db *DB) SettlementsOf(ctx context.Context, t payment.SettledTotal) ([]payment.Settlement, error) {
	rows, err := list[int64](ctx, db.q, `SELECT row FROM settlements WHERE day = ? AND +source = ? AND location = ? AND payout_id = ?
		AND method = ? AND currency = ? AND type IN ('deposit', 'withdrawal')`, t.Day, t.Source, t.Location, t.PayoutID, t.Method, t.Currency)
	if err != nil {
		return nil, err
	}
	found, _, err := settlements.read(ctx, db.q, rows, t.Day)
	return found, err
}
