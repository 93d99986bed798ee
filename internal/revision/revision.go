// Package revision decides what a new version of a file means for the rows that it gave before.
package revision

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

// Revision compares one version of a file with the earlier ones.
type Revision struct {
	lastFirst payment.Day // the first day that the last version spoke for
	seed      maphash.Seed
	given     map[uint64]bool
	givenOn   map[payment.Day]int
	changed   []string
	missing   []Row
	unchanged payment.Day // the first day with a row that the last version gave just so
}

// Row is one that an earlier version gave.
type Row struct {
	Number  int64
	ID      string
	Day     payment.Day
	Changed bool // by the new version
}

// New takes the first day that the last version spoke for.
func New(lastFirst payment.Day) *Revision {
	return &Revision{
		lastFirst: lastFirst, seed: maphash.MakeSeed(), given: map[uint64]bool{}, givenOn: map[payment.Day]int{}, unchanged: payment.EndOfTime,
	}
}

// Give takes each row of the new version.
func (r *Revision) Give(id string, day payment.Day) {
	r.given[maphash.String(r.seed, id)] = true
	r.givenOn[day]++
}

// Since is the first day whose earlier rows bear on a new version that spans the given days.
func (r *Revision) Since(span payment.Span) payment.Day {
	return cmp.Or(min(span.From, r.lastFirst), r.lastFirst, span.From)
}

// Compare then takes each of those rows, in date order.
func (r *Revision) Compare(row Row) {
	switch {
	case row.Changed:
		r.changed = append(r.changed, row.ID)
	case !r.given[maphash.String(r.seed, row.ID)]:
		r.missing = append(r.missing, row)
	case row.Day >= r.lastFirst:
		r.unchanged = min(r.unchanged, row.Day)
	}
}

// Outcome is what the new version does.
type Outcome struct {
	First  payment.Day // that it speaks for
	Delete []int64     // the numbers of the rows that it lacks on the days that it speaks for
	Notes  []string
}

// Decide gives the outcome. A ledger gets notes on more than deletions, since
// people edit it, whereas banks and processors only reword their rows.
func (r *Revision) Decide(span payment.Span, ledger bool) Outcome {
	o := Outcome{First: cmp.Or(r.firstDay(span), r.lastFirst)}
	var before, backDated, deleted, after []string
	for _, m := range r.missing {
		switch {
		case m.Day < span.From:
			before = append(before, m.ID)
		case m.Day > span.To:
			after = append(after, m.ID)
		case m.Day < o.First:
			backDated = append(backDated, m.ID)
		default:
			deleted, o.Delete = append(deleted, m.ID), append(o.Delete, m.Number)
		}
	}
	note := func(ids []string, format string) {
		if len(ids) > 0 {
			o.Notes = append(o.Notes, fmt.Sprintf(format, payment.Count(len(ids), "row", "rows"), some(ids)))
		}
	}
	const kept = " (%s), which still count; if they were deleted, run tieout forget on this file, and then run again"
	note(deleted, "its new version deleted %s (%s)")
	note(backDated, "it has a row dated "+span.From.Long()+", long before its others, and lacks %s in between that it gave before"+kept)
	if !ledger {
		return o
	}
	note(r.changed, "its new version changed %s (%s)")
	// A file that has nothing to do with its last version is simply the next period's.
	if r.unchanged != payment.EndOfTime || len(r.changed)+len(deleted)+len(after) > 0 {
		note(before, "its last version had %s dated before its first one"+kept)
	}
	note(after, "an earlier version of it gave %s dated after its last one"+kept)
	return o
}

// firstDay is where the version's own period starts. A file whose name is used
// again each day may hold a back-dated row, and that says nothing of the days
// between. It shows as a few new rows, far outnumbered by those that would go.
func (r *Revision) firstDay(span payment.Span) payment.Day {
	const fewestDays = 3
	missing := slices.DeleteFunc(slices.Clone(r.missing), func(m Row) bool { return m.Day < span.From })
	first, given, lacking, lackingDays := span.From, 0, 0, map[payment.Day]bool{}
	for _, day := range slices.Sorted(maps.Keys(r.givenOn)) {
		for ; len(missing) > 0 && missing[0].Day < day; missing = missing[1:] {
			lacking++
			lackingDays[missing[0].Day] = true
		}
		// It starts where it did and goes on as it did, and its first rows are now left out, as by a new ledger.only.
		sameExport := given == 0 && span.From == r.lastFirst && day == r.unchanged
		if !sameExport && day <= r.unchanged && lacking > 2*given && len(lackingDays) >= fewestDays {
			first, given, lacking = day, 0, 0
			clear(lackingDays)
		}
		given += r.givenOn[day]
	}
	return first
}

// some names the first few.
func some(ids []string) string {
	const shown = 3
	if len(ids) > shown {
		return strings.Join(ids[:shown], ", ") + " and so on"
	}
	return strings.Join(ids, ", ")
}
