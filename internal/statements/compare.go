package statements

import (
	"slices"
	"strings"
	"unicode"

	"github.com/tieout/tieout/payment"
)

// verdict is what the days that statements share say of whether they are one account's.
type verdict int

const (
	cannotTell verdict = iota
	agree
	disagree
)

// extent is the days from a statement's first to its last.
func extent(s *payment.Statement) payment.Span {
	days := s.Covered.Hull()
	if n := len(s.Lines); n > 0 {
		days = days.Including(s.Lines[0].Day).Including(s.Lines[n-1].Day)
	}
	return days
}

func compare(known []*payment.Statement, s *payment.Statement) verdict {
	v := cannotTell
	for _, other := range known {
		if s.File == other.File && s.Account != other.Account {
			return disagree
		}
		v = max(v, comparePair(other, s))
	}
	return v
}

// comparePair allows a few differences, since a later download may have lines that the bank posted late.
func comparePair(a, b *payment.Statement) verdict {
	if x, y := extent(a), extent(b); x.To < y.From || y.To < x.From {
		return cannotTell
	}
	common, onlyA := lacking(a, b)
	_, onlyB := lacking(b, a)
	const share = 4
	switch differing := onlyA + onlyB; {
	case common+differing == 0:
		return cannotTell
	case common >= share*differing, common >= differing && min(onlyA, onlyB) == 0:
		return agree
	default:
		return disagree
	}
}

// lacking counts the lines of a that b has, and those that it should have and does not.
// A statement's first and last days may be cut short.
func lacking(a, b *payment.Statement) (common, missing int) {
	days, texts := extent(b), map[posting][]string{}
	for _, l := range b.Lines {
		texts[postingOf(l)] = append(texts[postingOf(l)], l.Text)
	}
	for _, l := range a.Lines {
		others := texts[postingOf(l)]
		switch i := slices.IndexFunc(others, func(text string) bool { return shareAWord(text, l.Text) }); {
		case i >= 0:
			common, texts[postingOf(l)] = common+1, slices.Delete(others, i, i+1)
		case len(others) > 0 || l.Day > days.From && l.Day < days.To:
			missing++
		}
	}
	return common, missing
}

func words(text string) []string {
	return strings.FieldsFunc(strings.ToUpper(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

// shareAWord is all that can be asked of two texts for one line, which each download may word differently.
func shareAWord(a, b string) bool {
	own, other := words(a), words(b)
	return len(own) == 0 || len(other) == 0 || slices.ContainsFunc(own, func(word string) bool { return slices.Contains(other, word) })
}

// familiarLines counts a statement's lines whose words an account's latest statement has had.
func familiarLines(known []*payment.Statement, s *payment.Statement) (n int) {
	seen := map[string]bool{}
	for _, l := range known[len(known)-1].Lines {
		seen[strings.Join(words(l.Text), " ")] = true
	}
	for _, l := range s.Lines {
		if seen[strings.Join(words(l.Text), " ")] {
			n++
		}
	}
	return n
}
