package reconcile

import (
	"slices"
	"strings"
	"unicode"
)

// mentions looks for whole words: FORTE is not in COMFORTER. Banks run a trace number on to a name, so a digit ends a word too.
func mentions(text string, phrases []string) bool {
	plain := func(s string) string { return strings.Join(strings.Fields(strings.ToUpper(s)), " ") }
	text = plain(text)
	return slices.ContainsFunc(phrases, func(phrase string) bool { return hasWords(text, plain(phrase)) })
}

func hasWords(text, phrase string) bool {
	startsWithLetter := func(s string) bool { return strings.TrimLeftFunc(s, unicode.IsLetter) != s }
	endsWithLetter := func(s string) bool { return strings.TrimRightFunc(s, unicode.IsLetter) != s }
	for at := range text {
		after, found := strings.CutPrefix(text[at:], phrase)
		if !found {
			continue
		}
		runsOn := endsWithLetter(text[:at]) && startsWithLetter(phrase) || endsWithLetter(phrase) && startsWithLetter(after)
		if !runsOn {
			return true
		}
	}
	return false
}
