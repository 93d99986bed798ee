package intake

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

var (
	unpaidWords = regexp.MustCompile(`^(payment )?(fail|declin|denied|reject|error|cancel|void|pending|unpaid|not.paid|draft|expired|` +
		`deleted|blocked|abandoned|overdue|awaiting|scheduled|authori[sz]ed$|unsuccessful|` +
		`pendiente|rechazad|anulad|fallid|en attente|annul|échou|refus|` +
		`storniert|fehlgeschlagen|abgelehnt|vorgemerkt|ausstehend|отмен|отклон)`)
	pendingHeading = regexp.MustCompile(`(?i)^(pending|scheduled)( transactions| items| activity)?:?$`)
	billWords      = regexp.MustCompile(`(?i)^((sales )?invoice|estimate|quote|sales ?order|authori[sz]ation|void|factura|facture|rechnung)$`)
	paymentWords   = regexp.MustCompile(`(?i)payment|receipt|^sale$|^capture$|^pago$|^paiement$|^zahlung$`)
)

// leftOut counts the rows that are not money, since none may go in silence.
type leftOut struct {
	counts   map[string]int
	pending  bool            // under a heading that says so
	statuses map[string]bool // whether each means that no money moved
}

func (l *leftOut) enter(heading string) { l.pending = pendingHeading.MatchString(heading) }

func (l *leftOut) add(why string) {
	if l.counts == nil {
		l.counts = map[string]int{}
	}
	l.counts[why]++
}

func (l *leftOut) say(w *walk) {
	for _, why := range slices.Sorted(maps.Keys(l.counts)) {
		w.reading.note("left out %s: %s", payment.Count(l.counts[why], "row", "rows"), why)
	}
}

// unpaidStatus says why a row moved no money, if its status or its heading shows that.
func (w *walk) unpaidStatus(r *record) string {
	l := &w.leftOut
	if l.pending || w.section == bankLayout.section && strings.EqualFold(r.text(dateColumn), "pending") {
		return "listed as pending"
	}
	status := cellAt(r.cells, w.statusAt)
	if status == "" || w.filtersOn(statusColumn) {
		return ""
	}
	unpaid, known := l.statuses[status]
	if !known {
		if unpaid = unpaidWords.MatchString(strings.ToLower(status)); l.statuses == nil {
			l.statuses = map[string]bool{}
		}
		if len(l.statuses) < 1000 {
			l.statuses[status] = unpaid
		}
	}
	if !unpaid {
		return ""
	}
	return fmt.Sprintf("%s is %.40q (to keep them, list it under %s)", w.header.name(w.place(statusColumn)), status, w.setting("only"))
}

// leave passes over a row that moved no money. Its day still counts as covered
// by a ledger, so that a payment since cancelled is dropped; a bank has yet to post that day.
func (w *walk) leave(r *record, why string) {
	w.leftOut.add(why)
	w.reading.pass(r.row, "no money moved")
	w.totals.lose() // a total may count it or not
	if date := r.text(dateColumn); w.section == ledgerLayout.section && !notDate(date) {
		if day, err := w.date(date, r.currency); err == nil {
			w.reading.Span = w.reading.Span.Including(day)
		}
	}
}

// isComment tells a line of text from a payment that has lost its amount.
func (r *record) isComment() bool {
	if r.text(memoColumn) == "" || r.text(referenceColumn) != "" {
		return false
	}
	if r.table.header.has(accountColumn) && r.text(accountColumn) == "" {
		return true
	}
	return r.text(customerColumn)+r.text(idColumn)+r.text(transactionColumn) == ""
}

// onlyBills leaves out an invoice that stands beside payments of the same sign,
// which would count the money twice. An account's own rows are all real.
func (w *walk) onlyBills(r *record) (bool, error) {
	kind := cellAt(r.cells, w.typeAt)
	if kind == "" || w.Account != "" {
		return false, nil
	}
	grouped := w.accounts.heading != "" && !w.accounts.headed && !w.header.has(customerColumn) && !ignored(w.Columns, customerColumn)
	isBill := billWords.MatchString(kind)
	if !w.habits.bills.known && (isBill || grouped) {
		has := func(words *regexp.Regexp) (bool, error) {
			return w.anyRow(func(cells []string) bool {
				amount := cellAt(cells, w.place(amountColumn))
				return words.MatchString(cellAt(cells, w.place(typeColumn))) && signOf(amount) > 0
			})
		}
		both, err := has(paymentWords)
		if both && err == nil {
			both, err = has(billWords)
		}
		if err != nil {
			return false, err
		}
		w.habits.bills = verdict{true, both}
	}
	if grouped && w.habits.bills.holds { // such a report is grouped by customer
		r.heading = w.accounts.heading
	}
	if !isBill || !w.habits.bills.holds || w.filtersOn(typeColumn) {
		return false, nil
	}
	w.leftOut.add(fmt.Sprintf("%s is %q, beside payments (to keep them, list it under %s)",
		w.header.name(w.place(typeColumn)), kind, w.setting("only")))
	w.reading.pass(r.row, "no money moved")
	return true, nil
}
