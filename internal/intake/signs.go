package intake

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/tieout/tieout/payment"
)

// sideNamed is 1 for a word that means debit, -1 for credit, and otherwise 0.
func sideNamed(word string) payment.Money {
	switch strings.ToLower(word) {
	case "debit", "dr", "d", "db", "dbit", "débit", "débito", "debe", "cargo", "soll", "s", "дебет":
		return 1
	case "credit", "cr", "c", "crdt", "crédit", "crédito", "haber", "abono", "haben", "h", "кредит":
		return -1
	default:
		return 0
	}
}

var (
	refundWords = regexp.MustCompile(`refund|chargeback|^return|^credit ?(memo|note)|reembolso|devoluci|rembours|erstattung|возврат`)
	spentWords  = regexp.MustCompile(`debit|withdraw|purchase|lastschrift|списание|` +
		`(^|[^a-z])(fee|charge|check|cheque|pos|atm|out)($|[^a-z])`)
	incomingWords  = regexp.MustCompile(`^(\+|in|incoming|inbound)$|credit|deposit|receiv`)
	eitherWayWords = regexp.MustCompile(`(?i)^(bill )?(payment|transfer|xfer)$`)
	receivedWords  = regexp.MustCompile(`credit|deposit|refund|revers`)
)

// sign sets the record's amount from its amount, debit and credit cells, and any word beside them.
func (w *walk) sign(r *record, amount, debit, credit payment.Money) error {
	in, out, outgoing := debit, credit, creditColumn
	if w.debit < 0 {
		in, out, outgoing = credit, debit, debitColumn
	}
	if out < 0 {
		if err := w.decideOutgoing(outgoing); err != nil {
			return err
		}
		if w.habits.signedOutgoing.holds {
			out = -out
		}
	}
	r.amount = amount + in - out
	direction, kind := cellAt(r.cells, w.directionAt), cellAt(r.cells, w.typeAt)
	if r.amount <= 0 || direction == "" && kind == "" {
		return nil
	}
	switch side := sideNamed(direction); {
	case side == -w.debit, w.debit < 0 && strings.EqualFold(direction, "withdrawal"):
		r.amount = -r.amount
	case side != 0 || amount == 0:
	case w.goesOut(direction) || w.goesOut(kind):
		if err := w.decideWords(direction + kind); err != nil {
			return err
		}
		if w.habits.signedByWord.holds {
			r.amount = -r.amount
		}
	case w.debit < 0 && !w.hasBalance && eitherWayWords.MatchString(direction):
		return w.checkEitherWay(r, direction)
	case direction != "" && w.onlyGivesDirection() && !incomingWords.MatchString(strings.ToLower(direction)):
		return r.fault(directionColumn, fmt.Errorf(`%.40q says neither debit nor credit; `+
			`if the amounts have their signs, set %s to {direction: ""}`,
			direction, w.setting("columns")))
	}
	return nil
}

// checkEitherWay refuses a bank line whose type may be money in or out, where only types give the signs.
func (w *walk) checkEitherWay(r *record, word string) error {
	if w.habits.signsShown {
		return nil
	}
	signed, err := w.anyRow(func(cells []string) bool { return signOf(cellAt(cells, w.place(amountColumn))) < 0 })
	if err != nil {
		return err
	}
	worded, err := w.anyRow(func(cells []string) bool { return w.goesOut(cellAt(cells, w.directionAt)) })
	if w.habits.signsShown = signed || !worded; err != nil || w.habits.signsShown {
		return err
	}
	return r.fault(directionColumn, fmt.Errorf("no amount has a sign, and %q could be money in or out; export it with signs or a balance, "+
		"or name a column that says debit or credit as direction under %s", word, w.setting("columns")))
}

// onlyGivesDirection tells a column such as Dr/Cr from one of types, which may say anything.
func (w *walk) onlyGivesDirection() bool {
	key := cellAt(w.header.keys, w.directionAt)
	return key != "" && key != "details" && !strings.Contains(key, "type") && w.Columns[directionColumn] == ""
}

// goesOut reads the name of a kind of transaction.
func (w *walk) goesOut(kind string) bool {
	out, known := w.outgoing[kind]
	if known {
		return out
	}
	switch word := strings.ToLower(kind); {
	case word == "-" || word == "out" || word == "outgoing" || word == "outbound":
		out = true
	case w.debit > 0:
		out = refundWords.MatchString(word)
	default:
		out = spentWords.MatchString(word) && !receivedWords.MatchString(word)
	}
	if len(w.outgoing) < 1000 {
		w.outgoing[kind] = out
	}
	return out
}

// decideOutgoing tells a column that is negative throughout from one with a few reversals.
func (t *table) decideOutgoing(c Column) error {
	if t.habits.signedOutgoing.known {
		return nil
	}
	mixed, err := t.anyRow(func(cells []string) bool { return signOf(cellAt(cells, t.place(c))) > 0 })
	if err != nil {
		return err
	}
	t.decide(&t.habits.signedOutgoing, !mixed)
	switch name := t.header.name(t.place(c)); {
	case t.header.has(balanceColumn): // it is checked
	case mixed:
		t.reading.note("column %q has both signs, so its negative amounts were read as reversals: money in", name)
	case c == creditColumn:
		t.reading.note("every amount in column %q is negative, so they were read as money out", name)
	}
	return nil
}

// decideWords lets a word sign an amount only in a file that has no signs of its own.
func (t *table) decideWords(word string) error {
	if t.habits.signedByWord.known {
		return nil
	}
	signed, err := t.anyRow(func(cells []string) bool { return signOf(cellAt(cells, t.place(amountColumn))) < 0 })
	if err != nil {
		return err
	}
	t.decide(&t.habits.signedByWord, !signed && !t.Invert)
	switch {
	case t.header.has(balanceColumn): // it is checked
	case t.habits.signedByWord.holds:
		t.reading.note("no amount has a sign, so rows such as %q were read as money out", word)
	case !t.Invert:
		t.reading.note("a row marked %q is positive and was read as money in, since other amounts have their signs", word)
	}
	return nil
}

// sideTally counts how rows' amounts stand to their debits and credits.
type sideTally struct{ same, opposite, zero int }

// compareSides checks Amount against Debit and Credit.
func (w *walk) compareSides(r *record) error {
	h := w.header
	if h.sides == nil || h.foreignAmount >= 0 || r.currency != w.Currency {
		return nil
	}
	debit, _ := w.figureIn(cellAt(r.cells, h.sides[0]), r.currency)
	credit, _ := w.figureIn(cellAt(r.cells, h.sides[1]), r.currency)
	switch net := w.debit * (debit.Abs() - credit.Abs()); {
	case net == 0, debit < 0 && net == -r.amount:
	case net == r.amount:
		w.sides.same++
	case net == -r.amount:
		w.sides.opposite++
	case r.amount == 0:
		w.sides.zero++
	case !strings.HasPrefix(h.keys[w.place(amountColumn)], "gross"): // gross has tax in it, which is booked elsewhere
		return r.fault(amountColumn, fmt.Errorf("it is %s, but the debit and credit come to %s; "+
			"name the right ones under %s: {amount: %s} or {debit: %s, credit: %s}",
			r.currency.Plain(r.amount), r.currency.Plain(net), w.setting("columns"),
			h.name(w.place(amountColumn)), h.name(h.sides[0]), h.name(h.sides[1])))
	default:
		w.balances.lost, w.summary.lost = true, true // balances are net of the tax
	}
	return nil
}

// chooseAmountOrSides takes Debit and Credit where Amount lacks their figures or their signs.
// An amount that is always their opposite is an income account's, and stands.
func (t *table) chooseAmountOrSides() error {
	h := t.header
	if h.sides == nil {
		return nil
	}
	w, _ := t.rehearse() // any fault is met again
	unsigned := w.sides.same > 0 && w.sides.opposite > 0 && t.Account != everyAccount
	if !unsigned && w.sides.zero == 0 {
		return nil
	}
	t.reading.note("column %q disagrees with %q and %q, which were read instead; to read it, name it as amount under %s",
		h.name(t.place(amountColumn)), h.name(h.sides[0]), h.name(h.sides[1]), t.setting("columns"))
	if w.balances.boundary(); w.balances.broken == nil {
		delete(h.at, balanceColumn) // it only adds up the column that is set aside
	}
	delete(h.at, amountColumn)
	h.at[debitColumn], h.at[creditColumn], h.sides = h.sides[0], h.sides[1], nil
	return nil
}
