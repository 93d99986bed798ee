package reconcile

import (
	"slices"

	"github.com/tieout/tieout/payment"
)

// Rule 9: equal amounts that nothing tells apart tie out as a group. Their days are
// all that there is to go by, so the work is to leave over those that are really odd.

// tiedGroup is a candidate group whose records have been paired off as far as they go.
type tiedGroup struct {
	candidateGroup

	within        reach
	expected      func(*movement) payment.Day // where these books put it
	paired        map[route]int
	entriesLeft   map[*queue[*entry]]int // how many of each queue are left
	movementsLeft map[*queue[*movement]]int
}

// tieOut pairs a group off. If each record is the other's only candidate, the given rule is the reason.
func (r *matcher) tieOut(rule Rule, g candidateGroup, within reach) {
	if g.oneEach() {
		join(rule, g.sides)
		return
	}
	inBooks := keep(g.movements, func(m *movement) bool { return r.scope.Books.Has(r.scope.bookingDay(m)) })
	if len(g.entries) > 1 || len(inBooks) > 1 {
		rule = byGroup
	}
	t := &tiedGroup{candidateGroup: g, within: within, paired: map[route]int{}}
	t.entriesLeft, t.movementsLeft = map[*queue[*entry]]int{}, map[*queue[*movement]]int{}
	for _, route := range g.routes {
		t.entriesLeft[route.entries], t.movementsLeft[route.movements] = len(route.entries.records), len(route.movements.records)
	}
	regular := r.chooseHabit(t)
	lag := func(route route) int { return int(route.entries.first.Day - t.expected(route.movements.first)) }
	slices.SortStableFunc(t.routes, func(a, b route) int { return rank(lag(a)) - rank(lag(b)) })
	due := func(route route) bool {
		return r.entryIsDue(route.entries.first) && r.movementIsDue(route.movements.first)
	}
	t.fill(func(route route) bool { return lag(route) == 0 })
	t.fill(due)
	t.fill(func(route) bool { return true })
	// In books that keep to their habit, two odd days weeks apart are two faults, and no chain of late entries.
	if !regular {
		r.shift(t)
	}
	for _, route := range t.routes {
		for range t.paired[route] {
			joinPair(rule, route.entries.take(), route.movements.take())
		}
	}
	r.surpluses = append(r.surpluses, t)
}

// entryIsDue reports an entry that would be raised if it were left over.
func (r *matcher) entryIsDue(e *entry) bool {
	return r.scope.overdue(e.Day, r.scope.BookingDays) && r.scope.coversAround(e)
}

// movementIsDue is true of any return, since an entry that could book either of two clears neither.
func (r *matcher) movementIsDue(m *movement) bool { return m.role == asReturn || r.scope.dueInBooks(m) }

// chooseHabit finds the dating that best explains how many entries each day has.
// It reports whether the books keep to it closely.
func (r *matcher) chooseHabit(t *tiedGroup) (regular bool) {
	banks := r.scope.Calendar
	habits := []func(*movement) payment.Day{
		r.scope.bookingDay,
		func(m *movement) payment.Day { return m.day },
		func(m *movement) payment.Day { return m.day + 1 },
		func(m *movement) payment.Day { return banks.Add(m.day-1, 1) },
		func(m *movement) payment.Day { return banks.Add(m.day, 1) },
		func(m *movement) payment.Day { return banks.Add(m.day, 2) },
		(*movement).settled,
	}
	least := -1
	for _, habit := range habits {
		surplus := map[payment.Day]int{}
		for entries, n := range t.entriesLeft {
			surplus[entries.first.Day] += n
		}
		for movements, n := range t.movementsLeft {
			surplus[habit(movements.first)] -= n
		}
		odd := 0
		for day, n := range surplus {
			if r.scope.Books.Has(day) && r.scope.overdue(day, r.scope.BookingDays) {
				odd += max(n, -n)
			}
		}
		if least < 0 || odd < least {
			least, t.expected = odd, habit
		}
	}
	const fewest, share = 20, 10
	return len(t.entries) >= fewest && least*share <= len(t.entries)
}

func (t *tiedGroup) fill(wanted func(route) bool) {
	for _, route := range t.routes {
		if n := min(t.entriesLeft[route.entries], t.movementsLeft[route.movements]); n > 0 && wanted(route) {
			t.send(route, n)
		}
	}
}

func (t *tiedGroup) send(route route, n int) {
	t.paired[route] += n
	t.entriesLeft[route.entries] -= n
	t.movementsLeft[route.movements] -= n
}

// shift moves pairs along by a few days each, wherever that finds a partner for one that is due.
func (r *matcher) shift(t *tiedGroup) {
	entries, movements := func(x route) *queue[*entry] { return x.entries }, func(x route) *queue[*movement] { return x.movements }
	shiftFrom(t, entries, movements, t.entriesLeft, t.movementsLeft, r.entryIsDue)
	shiftFrom(t, movements, entries, t.movementsLeft, t.entriesLeft, r.movementIsDue)
}

// shiftFrom works from one side. A chain starts at a record that is left over, and
// ends at a free partner, or at a record of its own side that is not due and can give its partner up.
func shiftFrom[Own, Other any](t *tiedGroup, own func(route) *queue[Own], other func(route) *queue[Other],
	ownLeft map[*queue[Own]]int, otherLeft map[*queue[Other]]int, isDue func(Own) bool,
) {
	out, back := indexBy(t.routes, own), indexBy(t.routes, other)
	// chainFrom gives routes to pair and to unpair, in turn.
	chainFrom := func(start *queue[Own]) []route {
		chains := map[*queue[Own]][]route{start: nil}
		for todo := []*queue[Own]{start}; len(todo) > 0; todo = todo[1:] {
			for _, pair := range out[todo[0]] {
				if otherLeft[other(pair)] > 0 {
					return append(slices.Clone(chains[todo[0]]), pair)
				}
				for _, unpair := range back[other(pair)] {
					next := own(unpair)
					if _, seen := chains[next]; seen || t.paired[unpair] == 0 {
						continue
					}
					chains[next], todo = append(slices.Clone(chains[todo[0]]), pair, unpair), append(todo, next)
					if !isDue(next.first) {
						return chains[next]
					}
				}
			}
		}
		return nil
	}
	stuck := map[*queue[Own]]bool{}
	for _, x := range t.routes {
		for start := own(x); ownLeft[start] > 0 && !stuck[start] && isDue(start.first); {
			chain := chainFrom(start)
			stuck[start] = chain == nil
			for i, step := range chain {
				t.send(step, 1-i%2*2)
			}
		}
	}
}
