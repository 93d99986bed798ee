package store

import (
	"context"
	"fmt"

	json "github.com/goccy/go-json"
	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

type scanner func(dest ...any) error

// each calls visit for every row of a query.
func each(ctx context.Context, q sqlx.QueryerContext, query string, args []any, visit func(scanner) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	rows, err := q.QueryContext(context.WithoutCancel(ctx), query, args...) // watching for a cancel slows every row
	if err != nil {
		return err
	}
	defer rows.Close()
	scan := rows.Scan
	for rows.Next() {
		if err := visit(scan); err != nil {
			return err
		}
	}
	return rows.Err()
}

// jsonArray passes a list as one parameter, for json_each.
func jsonArray[T ~string | ~int64 | ~uint32](values []T) string {
	if len(values) == 0 {
		return "[]"
	}
	text, _ := json.Marshal(values) // strings and integers always encode
	return string(text)
}

// statusOn selects a row's state and status as they were on day ?2.
func statusOn(table string) string {
	const was = `iif(r.changed_on <= ?2, r.%[2]s, (SELECT %[2]s FROM status_changes
		WHERE record = '%[1]s' AND row = r.row AND day > ?2 ORDER BY rowid LIMIT 1))`
	return fmt.Sprintf(was, table, "state") + ", " + fmt.Sprintf(was, table, "status")
}

func readTransactions(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) (err error) {
	columns := "source, r.id, location, parent_id, action, " + statusOn("transactions") +
		", method, day, at, currency, amount, fee, reference, alt_reference, customer, last4, attempt"
	into.Transactions, err = readNumbered(ctx, q, "transactions", columns, rows, asOf, func(p *packed) payment.Transaction {
		return payment.Transaction{
			Source: p.text(), ID: p.text(), Location: p.text(), ParentID: p.text(),
			Action: payment.Action(p.text()), State: payment.State(p.text()), Status: p.text(), Method: payment.Method(p.text()),
			Day: p.day(), At: p.integer(), Currency: payment.Currency(p.text()), Amount: p.money(), Fee: p.money(),
			Reference: p.text(), AltReference: p.text(), Customer: p.text(), Last4: p.text(), Attempt: int(p.integer()),
		}
	})
	return err
}

func readSettlements(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) (err error) {
	const columns = "source, r.id, location, transaction_id, payout_id, r.type, status, code, method, day, currency, amount, reference"
	into.Settlements, err = readNumbered(ctx, q, "settlements", columns, rows, asOf, func(p *packed) payment.Settlement {
		return payment.Settlement{
			Source: p.text(), ID: p.text(), Location: p.text(), TransactionID: p.text(), PayoutID: p.text(),
			Type: payment.SettlementType(p.text()), Status: p.text(), Code: payment.Code(p.text()), Method: payment.Method(p.text()),
			Day: p.day(), Currency: payment.Currency(p.text()), Amount: p.money(), Reference: p.text(),
		}
	})
	return err
}

func readEntries(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) (err error) {
	const columns = "r.id, day, currency, amount, reference, transaction_id, customer, memo, source"
	into.Entries, err = readNumbered(ctx, q, "ledger", columns, rows, asOf, func(p *packed) payment.Entry {
		return payment.Entry{
			ID: p.text(), Day: p.day(), Currency: payment.Currency(p.text()), Amount: p.money(),
			Reference: p.text(), TransactionID: p.text(), Customer: p.text(), Memo: p.text(), Source: p.text(),
		}
	})
	return err
}

func readDisputes(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) (err error) {
	columns := "source, r.id, location, transaction_id, " + statusOn("disputes") + ", day, due, currency, amount, code, reason"
	into.Disputes, err = readNumbered(ctx, q, "disputes", columns, rows, asOf, func(p *packed) payment.Dispute {
		return payment.Dispute{
			Source: p.text(), ID: p.text(), Location: p.text(), TransactionID: p.text(), State: payment.DisputeState(p.text()), Status: p.text(),
			Day: p.day(), Due: p.day(), Currency: payment.Currency(p.text()), Amount: p.money(), Code: p.text(), Reason: p.text(),
		}
	})
	return err
}

// Payouts gives the payouts dated from a day through asOf, as they stood then.
func (db *DB) Payouts(ctx context.Context, from, asOf payment.Day) ([]payment.Payout, error) {
	var payouts []payment.Payout
	query := "SELECT source, location, id, " + statusOn("payouts") + ", day, currency, amount FROM payouts r WHERE day BETWEEN ?1 AND ?2"
	err := each(ctx, db.db, query, []any{from, asOf}, func(scan scanner) error {
		var p payment.Payout
		err := scan(&p.Source, &p.Location, &p.ID, &p.State, &p.Status, &p.Day, &p.Currency, &p.Amount)
		payouts = append(payouts, p)
		return err
	})
	return payouts, err
}

// StatusChange is the day on which a record stopped having a status.
type StatusChange struct {
	Day payment.Day
	Was string
}

// StatusChanges gives a transaction's, oldest first.
func (db *DB) StatusChanges(ctx context.Context, t payment.Transaction) ([]StatusChange, error) {
	var changes []StatusChange
	err := db.db.SelectContext(ctx, &changes, `SELECT c.day, c.status AS was FROM transactions t
		JOIN status_changes c ON c.record = 'transactions' AND c.row = t.row WHERE t.key IN (?1, ~?1) AND t.source = ?2 ORDER BY c.rowid`, key(t.ID), t.Source)
	return changes, err
}
