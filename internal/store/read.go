package store

import (
	"context"
	"fmt"

	json "github.com/goccy/go-json"
	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/internal/payment"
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

// numbered selects the rows whose numbers are in ?1, up to day ?2.
func numbered(columns, table string) string {
	return "SELECT " + columns + " FROM json_each(?1) j CROSS JOIN " + table + " r ON r.row = j.value WHERE r.day <= ?2"
}

// The readers scan into plain strings and int64s, which database/sql fills
// several times faster than it does named types.

func readTransactions(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) error {
	var t payment.Transaction
	var day, attempt int64
	dest := []any{
		&t.Source, &t.ID, &t.Location, &t.ParentID, (*string)(&t.Action), (*string)(&t.State), &t.Status, (*string)(&t.Method), &day, &t.At,
		(*string)(&t.Currency), (*int64)(&t.Amount), (*int64)(&t.Fee), &t.Reference, &t.AltReference, &t.Customer, &t.Last4, &attempt,
	}
	query := numbered("source, r.id, location, parent_id, action, "+statusOn("transactions")+
		", method, day, at, currency, amount, fee, reference, alt_reference, customer, last4, attempt", "transactions")
	return each(ctx, q, query, []any{jsonArray(rows), asOf}, func(scan scanner) error {
		err := scan(dest...)
		t.Day, t.Attempt = payment.Day(day), int(attempt)
		into.Transactions = append(into.Transactions, t)
		return err
	})
}

func readSettlements(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) error {
	var s payment.Settlement
	var day int64
	dest := []any{
		&s.Source, &s.ID, &s.Location, &s.TransactionID, &s.PayoutID, (*string)(&s.Type), &s.Status, (*string)(&s.Code),
		(*string)(&s.Method), &day, (*string)(&s.Currency), (*int64)(&s.Amount), &s.Reference,
	}
	query := numbered("source, r.id, location, transaction_id, payout_id, r.type, status, code, method, day, currency, amount, reference", "settlements")
	return each(ctx, q, query, []any{jsonArray(rows), asOf}, func(scan scanner) error {
		err := scan(dest...)
		s.Day = payment.Day(day)
		into.Settlements = append(into.Settlements, s)
		return err
	})
}

func readEntries(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) error {
	var e payment.Entry
	var day int64
	dest := []any{&e.ID, &day, (*string)(&e.Currency), (*int64)(&e.Amount), &e.Reference, &e.TransactionID, &e.Customer, &e.Memo, &e.Source}
	query := numbered("r.id, day, currency, amount, reference, transaction_id, customer, memo, source", "ledger")
	return each(ctx, q, query, []any{jsonArray(rows), asOf}, func(scan scanner) error {
		err := scan(dest...)
		e.Day = payment.Day(day)
		into.Entries = append(into.Entries, e)
		return err
	})
}

func readDisputes(ctx context.Context, q sqlx.QueryerContext, rows []uint32, asOf payment.Day, into *payment.Records) error {
	query := numbered("source, r.id, location, transaction_id, "+statusOn("disputes")+", day, due, currency, amount, code, reason", "disputes")
	return each(ctx, q, query, []any{jsonArray(rows), asOf}, func(scan scanner) error {
		var d payment.Dispute
		err := scan(&d.Source, &d.ID, &d.Location, &d.TransactionID, &d.State, &d.Status, &d.Day, &d.Due, &d.Currency, &d.Amount, &d.Code, &d.Reason)
		into.Disputes = append(into.Disputes, d)
		return err
	})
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
		JOIN status_changes c ON c.record = 'transactions' AND c.row = t.row WHERE t.key = ? AND t.source = ? ORDER BY c.rowid`, key(t.ID), t.Source)
	return changes, err
}
