package store

import (
	"context"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

var bankLines = fileTable[payment.BankLine]{
	table: table[payment.BankLine]{
		name:    "bank_lines",
		unique:  "id, account",
		columns: "day, currency, amount, text",
		values: func(args []any, l *payment.BankLine) []any {
			return append(args, l.ID, l.Account, l.Day, l.Currency, l.Amount, l.Text)
		},
	},
	identitySQL: "trim(id || ' ' || account)",
	identify:    func(l *payment.BankLine) (string, payment.Day) { return strings.Trim(l.ID+" "+l.Account, " "), l.Day },
	after: func(ctx context.Context, tx *sqlx.Tx, v version, span payment.Span) ([]string, error) {
		_, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO statement_spans SELECT ?1, ?2, ?3 WHERE ?3 > 0", v.Origin, span.From, span.To)
		return nil, err
	},
}

// SyncBank brings in a new version of a statement, whole or not at all.
func (db *DB) SyncBank(ctx context.Context, o Origin, read Reader[payment.BankLine]) error {
	return bankLines.sync(ctx, db, o, read)
}

// Bank gives the statements' lines through a day, and the days that statements cover.
func (db *DB) Bank(ctx context.Context, through payment.Day) ([]payment.BankLine, payment.Spans, error) {
	lines, err := list[payment.BankLine](ctx, db.q, "SELECT id, account, day, currency, amount, text FROM bank WHERE day <= ?", through)
	if err != nil {
		return nil, nil, err
	}
	spans, err := list[payment.Span](ctx, db.q, `SELECT first_day AS "from", last_day AS "to" FROM statement_spans`)
	return lines, payment.Spans{}.With(spans...), err
}
