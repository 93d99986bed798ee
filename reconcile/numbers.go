package reconcile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

// numbersIn gives each run of three or more digits, without its leading zeros.
// A year tells nothing apart, so it counts only as a reference's one number.
func numbersIn(text string, day payment.Day, memo bool) []string {
	runs := strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	var numbers []string
	for _, run := range runs {
		number := strings.TrimLeft(run, "0")
		if len(run) >= 3 && number != "" && !slices.Contains(numbers, number) && (!memo && len(runs) == 1 || !isYear(run, day)) {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

func isYear(digits string, day payment.Day) bool {
	year := day.Time().Year()
	return len(digits) == 4 && digits >= fmt.Sprint(year-1) && digits <= fmt.Sprint(year+1)
}

// whole is a reference's numbers as one text. Two references that share one number
// and differ in another, as 100-1042 and 100-1043 do, are not the same.
func whole(numbers []string) string { return strings.Join(numbers, " ") }

func isBareNumber(reference string) bool { return strings.Trim(reference, "0123456789") == "" }

// ownNumber is the number of the entry's reference.
func (e *entry) ownNumber() []string { return []string{whole(numbersIn(e.ref, e.Day, false))} }

// numbers is each one in the entry's reference or its memo.
func (e *entry) numbers() []string {
	return append(numbersIn(e.ref, e.Day, false), numbersIn(e.Memo, e.Day, true)...)
}

// listed is each reference that the entry may be naming.
func (e *entry) listed() []string { return slices.Concat(partsOf(e.ref), e.ownNumber(), e.numbers()) }

// references is the gateway's two, and for a refund or a return that of its sale in the books.
func (m *movement) references() []string {
	if sale := m.saleEntry(); sale != nil {
		return []string{m.charge.refs[0], m.charge.refs[1], sale.ref}
	}
	return m.charge.refs[:]
}

func (m *movement) ownNumber() []string {
	var own []string
	for _, ref := range m.references() {
		own = append(own, whole(numbersIn(ref, m.charge.Day, false)))
	}
	return own
}

func (m *movement) numbers() []string {
	var all []string
	for _, ref := range m.references() {
		all = append(all, numbersIn(ref, m.charge.Day, false)...)
	}
	return all
}

func (m *movement) listed() []string {
	return slices.Concat(partsOf(m.charge.refs[0]), partsOf(m.charge.refs[1]), m.ownNumber(), m.numbers())
}

// partsOf gives a field, and each reference in it if it lists several.
func partsOf(field string) []string {
	parts := []string{field}
	for part := range strings.FieldsFuncSeq(field, func(r rune) bool { return strings.ContainsRune(",;/+&|", r) }) {
		parts = append(parts, payment.ReferenceKey(part))
	}
	return parts
}

// sharesReference reports that one of the two names the other, as written or by its number.
func sharesReference(e *entry, m *movement) bool {
	shares := func(some, others []string) bool {
		return slices.ContainsFunc(some, func(text string) bool { return text != "" && slices.Contains(others, text) })
	}
	return shares(append(e.ownNumber(), e.ref), m.listed()) || shares(slices.Concat(m.ownNumber(), m.references()), e.listed())
}
