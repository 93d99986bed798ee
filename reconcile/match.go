package reconcile

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/tieout/tieout/payment"
)

// Rule is the reason for a match, by its published number. rules.go has the order in which they apply.
type Rule int

const (
	byHand Rule = iota + 1
	byID
	byReference
	bySum
	byReferenceAlone
	byAmount
	byCustomer
	byCustomerSum
	byGroup
	byTotal
)

func (r Rule) String() string {
	return [...]string{
		byHand:           "a person's match",
		byID:             "the gateway's id",
		byReference:      "reference and amount",
		bySum:            "reference, with parts that add up",
		byReferenceAlone: "reference alone",
		byAmount:         "amount and date, with no other candidate",
		byCustomer:       "customer, amount and date",
		byCustomerSum:    "customer, with parts that add up",
		byGroup:          "equal amounts that tie out as a group",
		byTotal:          "the total of a day or a payout",
	}[r]
}

// Match says which entries book which of a gateway's records.
type Match struct {
	Rule           Rule
	Day            payment.Day
	Source         string
	LedgerIDs      []string
	TransactionIDs []string
	SettlementID   string // set if what is booked is a return, a recovery or a withdrawal
	Reference      string
	LedgerCurrency payment.Currency
	Ledger         payment.Money
	Currency       payment.Currency
	Gateway        payment.Money
}

// sides is some entries and some movements that have to do with each other.
type sides struct {
	entries   []*entry
	movements []*movement
}

func (s sides) unmatched() sides { return sides{unmatched(s.entries), unmatched(s.movements)} }

func (s sides) bothSides() bool { return len(s.entries) > 0 && len(s.movements) > 0 }

func (s sides) oneEach() bool { return len(s.entries) == 1 && len(s.movements) == 1 }

func (s sides) booked() payment.Money {
	var sum payment.Money
	for _, e := range s.entries {
		sum += e.Amount
	}
	return sum
}

type match struct {
	sides

	rule Rule
}

func join(rule Rule, s sides) {
	m := &match{s, rule}
	for _, e := range s.entries {
		e.match = m
	}
	for _, movement := range s.movements {
		movement.match = m
	}
}

func joinPair(rule Rule, e *entry, m *movement) { join(rule, sides{[]*entry{e}, []*movement{m}}) }

// matcher ties entries to what they book. Each rule is one of its methods.
type matcher struct {
	workingSet

	scope *Scope
}

func (r *matcher) apply(rules []func(*matcher)) {
	for _, rule := range rules {
		rule(r)
	}
}

func (r *matcher) matchByIDAndReference() { r.pairByIDAndReference(r.entries, r.movements()) }

// matchRecoveries comes after the returns are matched, since only a booked return needs its recovery booked.
func (r *matcher) matchRecoveries() { r.pairByIDAndReference(r.entries, r.recoveriesDue()) }

func (r *matcher) pairByIDAndReference(entries []*entry, movements []*movement) {
	pairByID(entries, movements)
	pairByReference(entries, movements, r.near)
	entries = keep(entries, func(e *entry) bool { return !e.namesPayment() })
	pairByReference(entries, movements, r.far)
	r.matchSums(entries, movements)
	r.matchByReferenceAlone(entries, movements)
}

// groupBy sorts unmatched records into groups by key. A movement may have several keys.
// Groups come in the order of their first entries, and all have both sides.
func groupBy[Key comparable](s sides, entryKey func(*entry) (Key, bool), movementKeys func(*movement, func(Key))) []sides {
	var groups []sides
	at := map[Key]int{}
	for _, e := range s.entries {
		if !e.unmatched() {
			continue
		}
		key, ok := entryKey(e)
		if !ok {
			continue
		}
		i, seen := at[key]
		if !seen {
			i, at[key], groups = len(groups), len(groups), append(groups, sides{})
		}
		groups[i].entries = append(groups[i].entries, e)
	}
	var m *movement
	add := func(key Key) {
		if i, ok := at[key]; ok {
			if n := len(groups[i].movements); n == 0 || groups[i].movements[n-1] != m {
				groups[i].movements = append(groups[i].movements, m)
			}
		}
	}
	for _, m = range s.movements {
		if m.unmatched() {
			movementKeys(m, add)
		}
	}
	return slices.DeleteFunc(groups, func(group sides) bool { return !group.bothSides() })
}

// byReferenceAndDirection groups records. An entry that is tied to a source
// meets only that source's movements.
func (s sides) byReferenceAndDirection() []sides {
	type key struct {
		ref, source string
		out         bool
	}
	return groupBy(s,
		func(e *entry) (key, bool) { return key{e.ref, e.Source, e.Amount < 0}, e.ref != "" },
		func(m *movement, add func(key)) {
			for _, ref := range m.charge.refs {
				if ref != "" {
					add(key{ref, "", m.amount < 0})
					add(key{ref, m.charge.Source, m.amount < 0})
				}
			}
		})
}

func (s sides) byAmount() []sides {
	type key struct {
		amount   payment.Money
		currency payment.Currency
		source   string
	}
	return groupBy(s,
		func(e *entry) (key, bool) { return key{e.Amount, e.Currency, e.Source}, true },
		func(m *movement, add func(key)) {
			for _, source := range [...]string{"", m.charge.Source} {
				add(key{m.amount, m.charge.Currency, source})
				add(key{m.other, m.charge.Currency, source})
				if price := m.presented(); price.Currency != "" {
					add(key{price.Amount, price.Currency, source})
				}
			}
		})
}

func (s sides) byCustomer() []sides {
	return groupBy(s,
		func(e *entry) (string, bool) { name := nameKey(e.Customer); return name, name != "" },
		func(m *movement, add func(string)) { add(nameKey(m.charge.Customer)) })
}

// nameKey makes "Doe, Joseph" equal to "JOSEPH DOE".
func nameKey(name string) string {
	words := strings.FieldsFunc(strings.ToUpper(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	slices.Sort(words)
	return strings.Join(words, " ")
}

// reach says whether an entry's date allows it to book a movement.
type reach func(*entry, *movement) bool

func anyDate(*entry, *movement) bool { return true }

// pairEqual pairs the records of equal amounts: the same customer's first, and
// the nearest in date.
func pairEqual(rule Rule, s sides, within reach) {
	if s.oneEach() { // nearly always
		if e, m := s.entries[0], s.movements[0]; e.unmatched() && m.unmatched() && m.fits(e) && within(e, m) {
			join(rule, s)
		}
		return
	}
	for _, group := range s.byAmount() {
		for _, own := range group.byCustomer() {
			pairNearest(rule, own, within)
		}
		pairNearest(rule, group.unmatched(), within)
	}
}

// pairNearest compares days and not records, so that ten thousand payments of
// one amount cost no more than sorting them.
func pairNearest(rule Rule, s sides, within reach) {
	type option struct {
		entries   *[]*entry
		movements *[]*movement
		lag       int // days from the movement to the entry
	}
	var options []option
	movementDays := byDay(s.movements, func(m *movement) payment.Day { return m.day })
	for _, entries := range byDay(s.entries, func(e *entry) payment.Day { return e.Day }) {
		for _, movements := range movementDays {
			if e, m := (*entries)[0], (*movements)[0]; within(e, m) {
				options = append(options, option{entries, movements, int(e.Day - m.day)})
			}
		}
	}
	// At an equal distance, the books follow the payment more often than they lead it.
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Or(max(a.lag, -a.lag)-max(b.lag, -b.lag), b.lag-a.lag) })
	for _, o := range options {
		for len(*o.entries) > 0 && len(*o.movements) > 0 {
			joinPair(rule, (*o.entries)[0], (*o.movements)[0])
			*o.entries, *o.movements = (*o.entries)[1:], (*o.movements)[1:]
		}
	}
}

// byDay gives a queue of records for each day, in date order.
func byDay[Record any](records []Record, day func(Record) payment.Day) []*[]Record {
	records = slices.Clone(records)
	slices.SortStableFunc(records, func(a, b Record) int { return cmp.Compare(day(a), day(b)) })
	var queues []*[]Record
	for start, i := 0, 1; i <= len(records); i++ {
		if i == len(records) || day(records[i]) != day(records[start]) {
			queue := records[start:i:i]
			queues, start = append(queues, &queue), i
		}
	}
	return queues
}
