package reconcile

import (
	"maps"
	"slices"

	"github.com/tieout/tieout/internal/payment"
)

// Proof bridges two totals of one currency. Each total and each line is summed
// from its own records, so nothing but the truth makes Unexplained zero.
type Proof struct {
	Currency    payment.Currency
	From, To    payment.Money // books to settled, or settled to banked
	Lines       []Line
	Unexplained payment.Money
}

// Line is one named difference.
type Line struct {
	Label  string
	Amount payment.Money
}

// line is a Line's label.
type line string

const (
	fromTotal line = "from"
	toTotal   line = "to"

	inTransitAtStart line = "In transit at start"
	inTransitAtEnd   line = "In transit at end"
	otherPeriod      line = "Booked in another period"
	notYetBooked     line = "Charged, not yet booked"
	notYetCharged    line = "Booked, not yet charged"
	notYetMatched    line = "Not yet matched"
	serviceFees      line = "Service fees"
	withinTolerance  line = "Within tolerance"
	collectedAgain   line = "Returns collected again"
	returnsBooked    line = "Returns booked in the ledger"
	returnedUnbooked line = "Returned and never booked"
	returnedUnfunded line = "Returned with no deposit on record"
	notChecked       line = "Not checked: records not read"
)

func lineFor(kind payment.Kind) line { return line(kind.Title()) }

func kindLines() []line {
	lines := make([]line, len(payment.Kinds))
	for i, kind := range payment.Kinds {
		lines[i] = lineFor(kind)
	}
	return lines
}

var booksLines = slices.Concat(
	[]line{inTransitAtStart, inTransitAtEnd, otherPeriod, notYetBooked, notYetCharged, notYetMatched, serviceFees, withinTolerance},
	kindLines(),
	[]line{collectedAgain, returnsBooked, returnedUnbooked, returnedUnfunded, notChecked})

// tally keeps currencies apart.
type tally map[payment.Currency]map[line]payment.Money

func (t tally) add(to line, currency payment.Currency, amount payment.Money) {
	if t[currency] == nil {
		t[currency] = map[line]payment.Money{}
	}
	t[currency][to] += amount
}

func (t tally) proofs(order []line) []Proof {
	var proofs []Proof
	for _, currency := range slices.Sorted(maps.Keys(t)) {
		sums := t[currency]
		p := Proof{Currency: currency, From: sums[fromTotal], To: sums[toTotal], Unexplained: sums[toTotal] - sums[fromTotal]}
		for _, l := range order {
			if sums[l] != 0 {
				p.Lines = append(p.Lines, Line{string(l), sums[l]})
				p.Unexplained -= sums[l]
			}
		}
		proofs = append(proofs, p)
	}
	return proofs
}

// bridge enters an amount in the proof, if its day is in the range.
func (r *Reconciler) bridge(to line, currency payment.Currency, day payment.Day, amount payment.Money) {
	if amount != 0 && r.scope.Range.Has(day) {
		r.proof.add(to, currency, amount)
	}
}

// carry moves an amount from one day's count to another's. It shows only if
// the range has one of the days and not the other.
func (r *Reconciler) carry(currency payment.Currency, from, to payment.Day, amount payment.Money) {
	if r.scope.Range.Has(from) != r.scope.Range.Has(to) {
		r.bridge(otherPeriod, currency, from, -amount)
		r.bridge(otherPeriod, currency, to, amount)
	}
}
