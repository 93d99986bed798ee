package intake

import (
	"context"
	"maps"
	"slices"

	"github.com/tieout/tieout/payment"
)

// Unused is an entry's cells in the columns that tieout makes no use of.
type Unused struct {
	ID      string
	Day     payment.Day
	Headers []string // as ledger.only names them, or could
	Cells   []string // under those headers; good until the next row
}

// ReadFileUnused is ReadFile, for the cells that it leaves aside.
func (l Ledger) ReadFileUnused(f File, yield func(Unused) error) (Reading, error) {
	return l.readFile(f, l.unusedCells(yield))
}

// ReadQueryUnused is the same for ReadQuery.
func (l Ledger) ReadQueryUnused(ctx context.Context, f File, query string, yield func(Unused) error) (Reading, error) {
	reading, err := l.readQuery(ctx, f, query, l.unusedCells(yield))
	return reading, blame(f.Name, err)
}

// unusedCells still makes each record an entry, so that it has the id under which it is stored.
func (l Ledger) unusedCells(yield func(Unused) error) func(*record) error {
	var row Unused
	var places []int
	var known bool
	es := l.newEntries(func(e payment.Entry) error {
		row.ID, row.Day = e.ID, e.Day
		return yield(row)
	})
	return func(r *record) error {
		if !known {
			places, row.Headers = r.table.unusedColumns()
			known = true
		}
		row.Cells = row.Cells[:0]
		for _, at := range places {
			row.Cells = append(row.Cells, cellAt(r.cells, at))
		}
		return es.add(r)
	}
}

func (t *table) unusedColumns() (places []int, headers []string) {
	h := t.header
	used := []int{h.otherDate, h.otherReference, h.foreignAmount}
	for column, at := range h.at {
		if column == typeColumn || column == statusColumn { // ledger.only may well choose by them
			continue
		}
		// Unless they are named by hand, these two mostly mean something else, such as Xero's "Spend Money".
		if t.Columns[column] != "" || column != sourceColumn && column != locationColumn {
			used = append(used, at)
		}
	}
	filtered := slices.Sorted(maps.Keys(t.Only))
	for at, name := range h.cells {
		if name == "" || slices.Contains(used, at) || h.find(name) != at {
			continue
		}
		if i := slices.IndexFunc(filtered, func(key string) bool { return h.find(key) == at }); i >= 0 {
			name = filtered[i]
		}
		places, headers = append(places, at), append(headers, name)
	}
	return places, headers
}
