package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// table says how one kind of record is written and read.
type table[Record any] struct {
	name    string
	unique  string // the columns that identify a row, if any do
	columns string // the others that a record fills
	fixed   string // more that are filled, and that a row's content does not include
	onEdit  string // what else to set when a row changes

	// id is set for a table that may get a million rows at once.
	id func(*Record) string
	// values appends the record's columns in the order above.
	values func(args []any, r *Record) []any
	// selected is what scan takes, as of day ?2.
	selected string
	scan     func(*cursor) Record
}

// upsert is the statement that writes the given VALUES. It leaves a row that has not changed unwritten.
func (t table[Record]) upsert(values string) string {
	if t.unique == "" {
		return fmt.Sprintf("INSERT OR FAIL INTO %s (%s) VALUES %s", t.name, t.columns, values)
	}
	incoming := "excluded." + strings.Join(strings.Fields(t.columns), " excluded.")
	return fmt.Sprintf(`INSERT OR FAIL INTO %[1]s (%[2]s, %[3]s %[4]s) VALUES %[5]s
		ON CONFLICT DO UPDATE SET (%[3]s) = (%[6]s) %[7]s WHERE (%[3]s) IS NOT (%[6]s)`,
		t.name, t.unique, t.columns, t.fixed, values, incoming, t.onEdit)
}

// read gives the records with the given row numbers as they stood on a day,
// and the numbers of those that were there by then.
func (t table[Record]) read(ctx context.Context, q sqlx.QueryerContext, rows []int64, asOf payment.Day) ([]Record, []int64, error) {
	records, read := make([]Record, 0, len(rows)), make([]int64, 0, len(rows))
	query := "SELECT row, " + t.selected + " FROM " + t.name + " r WHERE row IN (SELECT value FROM json_each(?1)) AND +day <= ?2"
	err := each(ctx, q, query, []any{jsonArray(rows), asOf}, func(c *cursor) {
		read = append(read, c.integer())
		records = append(records, t.scan(c))
	})
	return records, read, err
}

// statusOn selects a row's state and status as they were on day ?2.
func statusOn(table string) string {
	const was = `iif(r.changed_on <= ?2, r.%[2]s, (SELECT %[2]s FROM status_changes
		WHERE record = '%[1]s' AND row = r.row AND +day > ?2 ORDER BY rowid LIMIT 1))`
	return fmt.Sprintf(was, table, "state") + ", " + fmt.Sprintf(was, table, "status")
}

// datingStatus gives the table with changes of status put down to a day.
func (t table[Record]) datingStatus(day payment.Day) table[Record] {
	t.onEdit = fmt.Sprintf(", changed_on = iif(status = excluded.status, changed_on, max(changed_on, %d))", day)
	return t
}

// lastRow is the highest row number. A row that is added later has a higher one.
func lastRow(ctx context.Context, tx *sqlx.Tx, table string) (int64, error) {
	var last int64
	err := tx.GetContext(ctx, &last, "SELECT coalesce(max(row), 0) FROM "+table)
	return last, err
}

// markAdded notes the days of the rows that were added after the given one.
// Triggers see to changes and deletions, but one for each new row would slow a load.
func markAdded(ctx context.Context, tx *sqlx.Tx, table string, after int64) error {
	_, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO changed_days SELECT DISTINCT +day FROM "+table+" WHERE row > ?", after)
	return err
}
