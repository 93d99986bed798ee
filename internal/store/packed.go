package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// packed is a row that SQLite has joined into one text, with a byte that UTF-8
// never has after each column. Taking it apart costs one allocation, where
// database/sql makes two for each column.
type packed struct {
	rest string
	err  error
}

const columnEnd = "\xff"

var errColumns = errors.New("it does not have the expected columns")

func (p *packed) text() string {
	text, rest, found := strings.Cut(p.rest, columnEnd)
	if p.rest = rest; !found {
		p.err = errColumns
	}
	return text
}

func (p *packed) integer() int64 {
	n, err := strconv.ParseInt(p.text(), 10, 64)
	if err != nil {
		p.err = err
	}
	return n
}

func (p *packed) day() payment.Day { return payment.Day(p.integer()) }

func (p *packed) money() payment.Money { return payment.Money(p.integer()) }

// readNumbered reads the rows of a table that have the given numbers, up to a day.
func readNumbered[Record any](ctx context.Context, q sqlx.QueryerContext, table, columns string, rows []uint32, asOf payment.Day,
	unpack func(*packed) Record,
) ([]Record, error) {
	query := fmt.Sprintf("SELECT concat_ws(?3, %s, '') FROM json_each(?1) j CROSS JOIN %s r ON r.row = j.value WHERE r.day <= ?2", columns, table)
	records := make([]Record, 0, len(rows))
	var p packed
	dest := []any{&p.rest}
	err := each(ctx, q, query, []any{jsonArray(rows), asOf, columnEnd}, func(scan scanner) error {
		if err := scan(dest...); err != nil {
			return err
		}
		row := p.rest
		if records = append(records, unpack(&p)); p.err != nil || p.rest != "" {
			return fmt.Errorf("the row %q of %s was changed by another program: %w; restore a backup", row, table, cmp.Or(p.err, errColumns))
		}
		return nil
	})
	return records, err
}
