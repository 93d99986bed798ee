package intake

import (
	"errors"
	"fmt"

	"github.com/tieout/tieout/payment"
)

// totals checks the sums that a file states. Groups nest, so a total agrees if
// it is the sum of the rows since any heading or earlier total.
type totals struct {
	rows    int
	running payment.Money
	starts  map[payment.Money]bool // what running was at each such place
	start   payment.Money          // at the last of them with rows after it
	fresh   bool                   // no row has come since the last
	taken   bool                   // a row since then was one of ours
	lost    bool                   // or could not be read
}

func newTotals() totals { return totals{starts: map[payment.Money]bool{0: true}} }

func (t *totals) add(amount payment.Money, taken bool) {
	if t.fresh {
		t.start, t.fresh, t.taken = t.running, false, false
	}
	t.rows++
	t.running += amount
	t.taken = t.taken || taken
}

func (t *totals) boundary() { t.starts[t.running], t.fresh = true, true }

// opening allows a total that counts an opening balance in.
func (t *totals) opening(balance payment.Money) { t.starts[t.running-balance] = true }

// lose gives up checking, after a row that is left out and cannot be read.
func (t *totals) lose() { t.lost = true }

func (t *totals) agrees(stated payment.Money) bool { return t.lost || t.starts[t.running-stated] }

func (t *totals) concernsUs() bool { return t.taken }

func (t *totals) latest() payment.Money { return t.running - t.start }

// total checks a stated total against the rows above it.
func (w *walk) total(r *record, hasMoney, labelled bool) error {
	defer w.totals.boundary()
	w.balances.boundary()
	column, _ := r.moneyColumn()
	if err := w.money(r); err != nil || !hasMoney {
		if labelled {
			return nil // a count or a formula, and no total of ours
		}
		return err
	}
	// A workbook that no spreadsheet has opened yet has 0 for each of its sums.
	if w.totals.agrees(r.amount) || r.amount == 0 && w.grid.typed() {
		return nil
	}
	switch {
	case !labelled:
		return r.fault(dateColumn, fmt.Errorf("the row has the amount %s and no date", r.text(column)))
	case w.totals.rows == 0:
		return r.fault(column, errors.New("the file has a total and no transactions, so it looks like a summary; export a detail report"))
	case !w.totals.concernsUs():
		return nil
	default:
		return r.fault(column, fmt.Errorf("the file states a total of %s, but the rows above come to %s; export it again, or correct the total",
			r.currency.Plain(r.amount), r.currency.Plain(w.totals.latest())))
	}
}
