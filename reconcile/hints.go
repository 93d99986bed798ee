package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

// sketch is what a hint compares, for a record of either side.
type sketch struct {
	day      payment.Day
	amount   payment.Money
	currency payment.Currency
	ref      string
	customer string
	standing *standing
	describe func() string
}

// clue is a way to find a record again in spite of one mistake in it.
type clue struct {
	amount        payment.Money
	ref, customer string
}

func (s *sketch) clues() []clue {
	clues := []clue{{amount: s.amount.Abs()}}
	if s.ref != "" {
		clues = append(clues, clue{ref: s.ref}, clue{amount: s.amount, ref: jumble(s.ref)})
	}
	if s.customer != "" {
		clues = append(clues, clue{customer: s.customer}, clue{amount: s.amount, customer: s.customer})
	}
	return clues
}

// jumble is the same for two texts that differ only in the order of their characters.
func jumble(s string) string {
	characters := []rune(s)
	slices.Sort(characters)
	return string(characters)
}

// findHints names the likeliest counterpart of each unmatched record. A hint is
// only ever shown: it changes no finding.
func (r *Reconciler) findHints(d desk) {
	var books, gateway []*sketch
	for _, e := range loose(d.entries) {
		if e.repeats == nil {
			books = append(books, &sketch{e.Day, e.Amount, e.Currency, e.ref, nameKey(e.Customer), &e.standing, func() string { return r.describeEntry(e) }})
		}
	}
	if len(books) == 0 {
		return
	}
	for _, m := range loose(append(d.movements(), d.recoveriesDue()...)) {
		if c := m.charge; m.live() && c.repeats == nil && c.retries == nil && r.scope.Books.Has(m.day) {
			gateway = append(gateway, &sketch{m.day, m.amount, c.Currency, c.refs[0], nameKey(c.Customer), &m.standing, func() string { return r.describeMovement(m) }})
		}
	}
	r.hint(books, gateway)
	r.hint(gateway, books)
}

func (r *Reconciler) hint(records, others []*sketch) {
	slices.SortStableFunc(others, func(a, b *sketch) int { return cmp.Compare(a.day, b.day) })
	byClue := map[clue][]*sketch{}
	for _, other := range others {
		for _, c := range other.clues() {
			byClue[c] = append(byClue[c], other)
		}
	}
	for _, record := range records {
		const convincing = 3
		best := convincing - 1
		for _, c := range record.clues() {
			other := nearest(byClue[c], record.day, func(s *sketch) payment.Day { return s.day })
			if other == nil {
				continue
			}
			if score, why := r.resemblance(record, other); score > best {
				best, record.standing.hint = score, fmt.Sprintf(" It may be %s: %s.", other.describe(), strings.Join(why, ", "))
			}
		}
	}
}

func (r *Reconciler) resemblance(a, b *sketch) (score int, why []string) {
	note := func(points int, text string) { score, why = score+points, append(why, text) }
	switch {
	case a.currency != b.currency:
		note(-1, "another currency")
	case a.amount == b.amount:
		note(2, "same amount")
	case a.amount == -b.amount:
		note(1, "same amount with the other sign")
	case jumble(a.currency.Plain(a.amount)) == jumble(b.currency.Plain(b.amount)):
		note(1, "digits swapped in the amount")
	}
	switch gap := a.day.Gap(b.day); {
	case gap == 0:
		note(1, "same day")
	case gap == 1:
		note(1, "a day apart")
	case gap <= r.scope.MatchDays:
		note(1, fmt.Sprintf("%d days apart", gap))
	default:
		note(-gap/shortestMonth, fmt.Sprintf("%d days apart", gap))
	}
	switch {
	case a.ref == "" || b.ref == "":
	case a.ref == b.ref:
		note(3, "same reference")
	case jumble(a.ref) == jumble(b.ref):
		note(2, "digits swapped in the reference")
	case strings.Contains(a.ref, b.ref) || strings.Contains(b.ref, a.ref):
		note(2, "one reference is part of the other")
	}
	if a.customer != "" && a.customer == b.customer {
		note(2, "same customer")
	}
	return score, why
}
