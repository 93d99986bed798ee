// Package names compares customers' names as a bookkeeper reads them.
package names

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Closeness is how alike two names are. The closest is the least.
type Closeness int

// The degrees of closeness.
const (
	Identical Closeness = iota // but for case, accents, punctuation, word order and legal suffixes
	Same                       // and for middle initials
	Nickname                   // Bob for Robert, a middle name, or a name cut short
	Initial                    // for the first name
	Surname
	Unlike
)

// Degrees lists those that are alike, the closest first.
var Degrees = []Closeness{Identical, Same, Nickname, Initial, Surname}

// Name is a name taken apart. Two names are of a degree if a key of the one in
// the books is also a key of the one who paid, so that many can be matched by a map.
type Name struct {
	keys     [Unlike][]string
	asPayer  []string // its keys for Initial, where the two sides differ
	nonempty bool
}

// Empty reports a name with no letter or digit.
func (n *Name) Empty() bool { return !n.nonempty }

// InBooks gives its keys as a customer.
func (n *Name) InBooks(c Closeness) []string { return n.keys[c] }

// AsPayer gives its keys as a payer.
func (n *Name) AsPayer(c Closeness) []string {
	if c == Initial {
		return n.asPayer
	}
	return n.keys[c]
}

// Key is equal for names that are the Same.
func (n *Name) Key() string {
	if n.Empty() {
		return ""
	}
	return n.keys[Same][0]
}

// Compare gives the closest degree at which the two are alike.
func Compare(customer, payer *Name) Closeness {
	for _, c := range Degrees {
		if slices.ContainsFunc(customer.InBooks(c), func(key string) bool { return slices.Contains(payer.AsPayer(c), key) }) {
			return c
		}
	}
	return Unlike
}

// Parse takes a name apart.
func Parse(text string) *Name {
	text = fold(text)
	n := &Name{}
	all, incorporated := wordsOf(text)
	if len(all) == 0 {
		return n
	}
	n.nonempty = true
	n.add(Identical, sortedKey(all))
	n.addSame(all)
	if parent, job, ok := strings.Cut(text, ":"); ok { // as QuickBooks names a customer's job
		n.add(Nickname, "whole "+Parse(parent).Key(), "whole "+Parse(job).Key())
		return n
	}
	n.add(Nickname, "whole "+n.Key())
	// ACH files and cards cut a name off, at 22 characters or a few more.
	const kept = 18
	if joined := strings.Join(all, ""); len(joined) >= kept && !hasDigit(joined) && len(text) >= 21 {
		n.add(Nickname, "start "+joined[:kept])
	}
	if !incorporated && !slices.ContainsFunc(all, isTrade) {
		n.addPerson(text, all)
	}
	return n
}

func (n *Name) add(c Closeness, keys ...string) { n.keys[c] = append(n.keys[c], keys...) }

func (n *Name) addSame(all []string) {
	words := slices.DeleteFunc(slices.Clone(all), func(word string) bool { return isInitial(word) || generations[word] })
	if spelledOut := slices.DeleteFunc(slices.Clone(words), isNumber); len(spelledOut) < 2 {
		words = all // the initials are all that tells it from another
	}
	n.add(Same, sortedKey(words))
	if joined := strings.Join(all, ""); !hasDigit(joined) { // Wal-Mart is Walmart
		n.add(Same, joined)
	}
}

// addPerson adds the keys of a name that may be a person's, or a couple's.
func (n *Name) addPerson(text string, all []string) {
	numbers := sortedKey(slices.DeleteFunc(slices.Clone(all), func(word string) bool { return !hasDigit(word) }))
	first, last, sure := split(text)
	if len(last) == 0 || !sure && len(first)+len(last) > 2 {
		return
	}
	n.add(Surname, last[len(last)-1]+" "+numbers)
	for _, surname := range last {
		n.addFirstNames(first, surname+" "+numbers+" ", strings.Contains(text, "&") || strings.Contains(text, " AND "))
	}
	if !sure && len(first) == 1 { // banks may put the surname first, with no comma
		n.addFirstNames(last, first[0]+" "+numbers+" ", false)
	}
}

func (n *Name) addFirstNames(first []string, prefix string, couple bool) {
	for i, given := range first {
		if i > 0 && (!couple || isInitial(given)) {
			continue
		}
		initial := prefix + string([]rune(given)[:1])
		if isInitial(given) {
			n.add(Initial, "short "+initial)
			n.asPayer = append(n.asPayer, "full "+initial, "short "+initial)
			continue
		}
		n.add(Initial, "full "+initial)
		n.asPayer = append(n.asPayer, "short "+initial)
		n.add(Nickname, prefix+given)
		for _, formal := range formalNames[given] {
			n.add(Nickname, prefix+formal)
		}
	}
}

// split finds the first names and the surnames. It is sure if a comma, an initial
// or a common first name shows that this is a person.
func split(text string) (first, last []string, sure bool) {
	plain := func(text string) []string {
		words, _ := wordsOf(text)
		return slices.DeleteFunc(words, func(word string) bool { return hasDigit(word) || generations[word] || particles[word] })
	}
	before, after, _ := strings.Cut(text, ",")
	if first, last = plain(after), plain(before); len(first) > 0 {
		return first, last, true
	}
	words := last
	isFirstName := func(word string) bool { return isInitial(word) || firstNames[word] }
	switch {
	case len(words) < 2:
		return nil, words, false
	case !isFirstName(words[0]) && !slices.ContainsFunc(words[1:], func(word string) bool { return !isFirstName(word) }):
		return words[1:], words[:1], true
	}
	end := len(words) - 1
	for end > 1 && !isFirstName(words[end-1]) {
		end--
	}
	return words[:end], words[end:], slices.ContainsFunc(words[:end], isFirstName)
}

var unaccented = strings.NewReplacer("ß", "SS", "Ø", "O", "Æ", "AE", "Œ", "OE", "Ł", "L", "Đ", "D", "'", "", "’", "", "`", "")

// fold gives capitals with no accents or apostrophes.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(unaccented.Replace(strings.ToUpper(text))))
}

// wordsOf leaves out titles and legal suffixes, and reports whether there was such a suffix.
func wordsOf(text string) (words []string, incorporated bool) {
	words = strings.FieldsFunc(dottedSuffixes.Replace(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for len(words) > 1 && legalSuffixes[words[len(words)-1]] {
		words, incorporated = words[:len(words)-1], true
	}
	if kept := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return fillers[word] }); len(kept) > 0 {
		words = kept
	}
	return words, incorporated
}

func sortedKey(words []string) string { return strings.Join(slices.Sorted(slices.Values(words)), " ") }

func hasDigit(word string) bool { return strings.ContainsFunc(word, unicode.IsDigit) }

func isNumber(word string) bool { return !strings.ContainsFunc(word, unicode.IsLetter) }

func isInitial(word string) bool { return len([]rune(word)) == 1 && !hasDigit(word) }

func isTrade(word string) bool { return trades[word] }
