package advice

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/payment"
)

const (
	mostValues       = 20 // in a column that sorts rows into kinds
	unmatchedToMatch = 10 // a value may have one matched row to so many without a payment: a check can match by chance
)

// tally counts the matched and the unmatched entries under each value of each unused column.
type tally struct {
	cases       cases
	judged      payment.Span // the days whose entries are known to be one or the other
	fileHeaders [][]string   // the unused ones of every file
	columns     []*column
	seen        map[string]bool // exports overlap
	entries     int             // of the cases' days
}

type column struct {
	header string
	values map[string]*value // by their lower case; nil once there are too many
}

type value struct {
	text               string
	matched, unmatched int
	open               []openEntry
}

type openEntry struct {
	id     string
	recent bool
}

func newTally(c cases, judged payment.Span) *tally {
	return &tally{cases: c, judged: judged, seen: map[string]bool{}}
}

func (t *tally) columnsNamed(headers []string) []*column {
	named := make([]*column, len(headers))
	for i, header := range headers {
		at := slices.IndexFunc(t.columns, func(c *column) bool { return strings.EqualFold(c.header, header) })
		if at < 0 {
			at = len(t.columns)
			t.columns = append(t.columns, &column{header, map[string]*value{}})
		}
		named[i] = t.columns[at]
	}
	return named
}

func (t *tally) add(row intake.Unused, columns []*column) {
	open, recent := t.cases.open[row.ID], t.cases.days.Has(row.Day)
	counts := (open || t.judged.Has(row.Day)) && !t.seen[row.ID]
	if counts {
		t.seen[strings.Clone(row.ID)] = true
		if recent {
			t.entries++
		}
	}
	for i, c := range columns {
		switch v := c.valueOf(row.Cells[i]); {
		case v == nil || !counts:
		case open:
			v.open = append(v.open, openEntry{strings.Clone(row.ID), recent})
			v.unmatched++
		case t.cases.unmatched[row.ID]:
			v.unmatched++
		default:
			v.matched++
		}
	}
}

// valueOf is nil in a column with too many.
func (c *column) valueOf(cell string) *value {
	if c.values == nil {
		return nil
	}
	key := strings.ToLower(cell)
	if v := c.values[key]; v != nil {
		return v
	}
	if len(c.values) == mostValues {
		c.values = nil
		return nil
	}
	v := &value{text: strings.Clone(cell)}
	c.values[strings.Clone(key)] = v
	return v
}

// cause is the values of a column that mark entries which never reach a gateway.
type cause struct {
	header     string
	drop, keep []string
	open       []openEntry // that it would cure
	matched    int         // entries that it would leave out though they have a payment
}

// causes picks the column that cures the most cases, and then any that cures enough of the rest.
func (t *tally) causes() []cause {
	var chosen []cause
	cured := map[string]bool{}
	for range t.columns {
		var best cause
		for _, c := range t.columns {
			if next := c.cause(cured); len(next.open) > len(best.open) && t.enough(next) && t.inEveryFile(c.header) {
				best = next
			}
		}
		if len(best.open) == 0 {
			break
		}
		chosen = append(chosen, best)
		for _, e := range best.open {
			cured[e.id] = true
		}
	}
	return chosen
}

func (t *tally) enough(c cause) bool {
	recent := 0
	for _, e := range c.open {
		if e.recent {
			recent++
		}
	}
	shared := len(c.open) > len(c.drop) // and not each with a value of its own
	return recent >= fewestCases && 100*recent >= leastPercent*t.entries && shared
}

// inEveryFile is needed because ledger.only refuses a file that lacks its column.
func (t *tally) inEveryFile(header string) bool {
	return !slices.ContainsFunc(t.fileHeaders, func(headers []string) bool {
		return !slices.ContainsFunc(headers, func(h string) bool { return strings.EqualFold(h, header) })
	})
}

// gatewayMethod is a way to pay that gateways take. One or two such entries with no payment are real cases.
var gatewayMethod = regexp.MustCompile(`(?i)\b(ach|e-?check|card|visa|mc|master ?card|amex|american express|discover|jcb|diners)\b`)

// marksNoGateway reports a word that next to no matched entry has.
func (v *value) marksNoGateway() bool {
	switch {
	case len(v.open) == 0 || v.matched*unmatchedToMatch > v.unmatched:
		return false
	case v.text != "" && !strings.ContainsFunc(v.text, unicode.IsLetter): // a balance, a date or a batch
		return false
	default:
		return v.unmatched >= fewestCases || !gatewayMethod.MatchString(v.text)
	}
}

// cause is what leaving out the column's values would do for the cases not yet cured.
func (c *column) cause(cured map[string]bool) cause {
	found := cause{header: c.header}
	keptMatches := 0
	for _, key := range slices.Sorted(maps.Keys(c.values)) {
		v := c.values[key]
		if !v.marksNoGateway() {
			found.keep = append(found.keep, v.text)
			keptMatches += v.matched
			continue
		}
		found.drop = append(found.drop, v.text)
		found.matched += v.matched
		for _, e := range v.open {
			if !cured[e.id] {
				found.open = append(found.open, e)
			}
		}
	}
	// A blank alone says nothing: under Cleared or Deposited, it is what a payment that is really missing has.
	if keptMatches == 0 || slices.Equal(found.drop, []string{""}) {
		return cause{}
	}
	return found
}
