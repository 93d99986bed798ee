package files

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tieout/tieout/payment"
)

// Export is what all of a source's files say together. The balance at the end
// of a day is every BroughtForward adjustment plus the changes through that day.
type Export struct {
	payment.Records

	Covered  payment.Span
	Links    bool // rows name their payouts
	Stated   []payment.StatedBalance
	Warnings []string
}

// assembly is an Export in the making.
type assembly struct {
	Export

	source   string
	activity []*payment.ExportRow // every movement but payouts, in order of time
	payouts  []*payout            // likewise
}

// payout is a payout's row, with what the rows that name it come to.
type payout struct {
	*payment.ExportRow

	id       string
	rowsNet  payment.Money
	firstRow payment.Day
}

// shortfall is what the payout holds beyond its rows.
func (p *payout) shortfall() payment.Money { return -p.Net() - p.rowsNet }

func (p *payout) add(r *payment.ExportRow) {
	r.PayoutID = p.id
	p.rowsNet += r.Net()
	p.firstRow = min(cmp.Or(p.firstRow, r.Day), r.Day)
}

// Assemble turns rows into records. It takes every copy of every row, those of
// the oldest file first. Copies with one ID are one row, and nothing else depends on the order.
func Assemble(source string, rows []payment.ExportRow) Export {
	a := &assembly{source: source}
	a.sortRows(mergeCopies(rows))
	a.cover()
	a.linkPayouts()
	a.warnOfMissingReports()
	a.warnOfGaps()
	a.bringForward()
	a.addRecords()
	return a.Export
}

func (a *assembly) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf("source %q: ", a.source)+fmt.Sprintf(format, args...))
}

// mergeCopies gives one row for each ID, in order of time.
func mergeCopies(copies []payment.ExportRow) []*payment.ExportRow {
	byID := make(map[string]*payment.ExportRow, len(copies))
	var rows []*payment.ExportRow
	for _, row := range copies {
		if older, ok := byID[row.ID]; ok {
			*older = merge(*older, row)
			continue
		}
		byID[row.ID] = &row
		rows = append(rows, &row)
	}
	slices.SortFunc(rows, func(a, b *payment.ExportRow) int {
		return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.At, b.At), cmp.Compare(a.ID, b.ID))
	})
	return rows
}

// merge is the newer copy, with what only the older one has. Money is always the newer's, as a fee of zero is a value.
func merge(older, r payment.ExportRow) payment.ExportRow {
	if r.Type == payment.UnknownRow && older.Type != payment.UnknownRow { // one layout may name what another only calls an adjustment
		r.Type, r.Label, r.Day, r.Description = older.Type, older.Label, older.Day, older.Description
	}
	keep(&r.Label, older.Label)
	keep(&r.At, older.At)
	keep(&r.Available, older.Available)
	keep(&r.Created, older.Created)
	keep(&r.Presented, older.Presented)
	keep(&r.ObjectID, older.ObjectID)
	keep(&r.PaymentID, older.PaymentID)
	keep(&r.IntentID, older.IntentID)
	keep(&r.NamesPayouts, older.NamesPayouts)
	keep(&r.PayoutID, older.PayoutID)
	keep(&r.Arrives, older.Arrives)
	keep(&r.Status, older.Status)
	keep(&r.Method, older.Method)
	keep(&r.Reference, older.Reference)
	keep(&r.AltReference, older.AltReference)
	keep(&r.Customer, older.Customer)
	keep(&r.Description, older.Description)
	if r.Type == payment.PayoutRow {
		r.Day = cmp.Or(r.Available, r.Day)
	}
	return r
}

func keep[T comparable](newer *T, older T) { *newer = cmp.Or(*newer, older) }

func (a *assembly) sortRows(rows []*payment.ExportRow) {
	ids := uniqueIDs{}
	for _, r := range rows {
		a.Links = a.Links || r.NamesPayouts
		switch r.Type {
		case payment.BalanceRow:
			a.Stated = append(a.Stated, payment.StatedBalance{Source: a.source, Day: r.Day, Currency: r.Currency, Amount: r.Amount})
		case payment.PayoutRow:
			a.payouts = append(a.payouts, &payout{ExportRow: r, id: ids.take(cmp.Or(r.ObjectID, r.PayoutID), r.ID)})
		default:
			a.activity = append(a.activity, r)
		}
	}
}

// uniqueIDs gives an object's id to the first row that has it. Later ones go by their own.
type uniqueIDs map[string]bool

func (taken uniqueIDs) take(objectID, rowID string) string {
	if objectID == "" || taken[objectID] {
		return rowID
	}
	taken[objectID] = true
	return objectID
}

// listedOn is the day from which an export has the payout. Its own day may be after the export was made.
func (p *payout) listedOn() payment.Day {
	switch {
	case p.Created != 0:
		return p.Created
	case p.At != 0:
		return min(p.Day, payment.DayOf(time.Unix(p.At, 0).UTC()))
	default:
		return p.Day
	}
}
