package reconcile

import (
	"cmp"
	"slices"

	"github.com/tieout/tieout/payment"
)

// place is a source, a location, both or neither.
type place struct{ source, location string }

func (e *entry) place() place { return place{e.Source, e.Location} }

func (p place) has(source, location string) bool {
	return (p.source == "" || p.source == source) && (p.location == "" || p.location == location)
}

// groupBy sorts unmatched records into groups by key. A record may have several
// keys. An entry that is tied to a place meets only the movements of that place.
// Groups come in the order of their first entries, and all have both sides.
func groupBy[Key comparable](s sides, entryKeys func(*entry, func(Key)), movementKeys func(*movement, func(Key))) []sides {
	type placedKey struct {
		key   Key
		place int
	}
	var groups []sides
	var places []place
	at := map[placedKey]int{}
	var e *entry
	addEntry := func(key Key) {
		if !slices.Contains(places, e.place()) {
			places = append(places, e.place())
		}
		placed := placedKey{key, slices.Index(places, e.place())}
		if _, seen := at[placed]; !seen {
			at[placed], groups = len(groups), append(groups, sides{})
		}
		groups[at[placed]].entries = appendOnce(groups[at[placed]].entries, e)
	}
	for _, e = range s.entries {
		if e.unmatched() {
			entryKeys(e, addEntry)
		}
	}
	var m *movement
	addMovement := func(key Key) {
		for n, p := range places {
			if i, ok := at[placedKey{key, n}]; ok && p.has(m.charge.Source, m.charge.Location) {
				groups[i].movements = appendOnce(groups[i].movements, m)
			}
		}
	}
	for _, m = range s.movements {
		if m.unmatched() && len(groups) > 0 {
			movementKeys(m, addMovement)
		}
	}
	return slices.DeleteFunc(groups, func(group sides) bool { return !group.bothSides() })
}

func appendOnce[Record comparable](records []Record, record Record) []Record {
	if n := len(records); n > 0 && records[n-1] == record {
		return records
	}
	return append(records, record)
}

// directed is a text, with the way that the money goes.
type directed struct {
	text string
	out  bool
}

// byText groups the records that share a text and a direction.
func (s sides) byText(ofEntry func(*entry) []string, ofMovement func(*movement) []string) []sides {
	addAll := func(texts []string, amount payment.Money, add func(directed)) {
		for _, text := range texts {
			if text != "" {
				add(directed{text, amount < 0})
			}
		}
	}
	return groupBy(s,
		func(e *entry, add func(directed)) { addAll(ofEntry(e), e.Amount, add) },
		func(m *movement, add func(directed)) { addAll(ofMovement(m), m.amount, add) })
}

func (s sides) byReference() []sides {
	return s.byText(func(e *entry) []string { return []string{e.ref} }, (*movement).references)
}

func (s sides) byAmount() []sides {
	return groupBy(s,
		func(e *entry, add func(payment.Price)) { add(payment.Price{Currency: e.Currency, Amount: e.Amount}) },
		func(m *movement, add func(payment.Price)) {
			add(payment.Price{Currency: m.charge.Currency, Amount: m.amount})
			add(payment.Price{Currency: m.charge.Currency, Amount: m.other})
			add(m.presented())
		})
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
