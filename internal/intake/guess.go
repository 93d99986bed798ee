package intake

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// clue is what a header has and lacks, if it names a column.
type clue struct {
	column     Column
	has, lacks *regexp.Regexp
}

// headerWords recognise a column by part of its header, in the order in which columns choose.
var headerWords = []clue{
	words(dateColumn, `date|fecha|datum|buchungstag|дата`, `due|updated|birth|venc|échéance|fällig`),
	words(balanceColumn, `balance|saldo|solde|kontostand|остаток`, `open|due|avail`),
	words(debitColumn, `d[eé]bit|^debe$|^cargos?$|^soll$|withdraw|дебет`, `cr[eé]dit`),
	words(creditColumn, `cr[eé]dit|^haber$|^abonos?$|^haben$|^deposit|кредит`, `d[eé]bit`),
	words(amountColumn, `amount|amt|importe|monto|montant|betrag|umsatz|сумма`, `tax|fee|due|unused|discount|balance|steuer|ндс`),
	words(currencyColumn, `^(moneda|divisa|devise|währung|waehrung|валюта)$`, ``),
	words(referenceColumn, `^r[eé]f[eé]ren|factur|rechnung|beleg|^номер(документа|заказа)?$`, ``),
	words(customerColumn, `customer|client|kunde|клиент|контрагент|плательщик`, `(id|no|number|nummer)$`),
	words(textColumn, `descri|concepto|libell|buchungstext|verwendungszweck|назначение|описание`, ``),
	words(memoColumn, `descri|concepto|libell|buchungstext|verwendungszweck|назначение|описание`, ``),
	words(accountColumn, `^(konto|kontonummer|sachkonto|cuenta|compte|сч[её]т)$`, ``),
}

func words(c Column, has, lacks string) clue {
	return clue{c, regexp.MustCompile(has), regexp.MustCompile(cmp.Or(lacks, "^$"))}
}

// guessHeader finds a header that has none of the usual names for a date or an
// amount. A word in a header counts only if the values under it bear it out.
func (t *table) guessHeader(a attempt) (*header, string) {
	if t.caller != nil {
		return nil, ""
	}
	for i, cells := range a.rows {
		if filled(cells) < 2 || t.hasDates(a.rows[i:i+1]) {
			continue
		}
		h := t.readHeader(a.places[i], cells, t.Columns)
		if t.guessColumns(h, a.rows[i+1:]); h.usable() {
			return h, strings.ToLower(strings.Join(slices.Concat(a.rows[:i]...), " "))
		}
	}
	return nil, ""
}

func (t *table) guessColumns(h *header, rows [][]string) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(cells []string) bool { return filled(cells) < 2 || !t.hasDates([][]string{cells}) })
	if len(rows) == 0 {
		return
	}
	var guessed []string
	for _, w := range headerWords {
		_, set := t.Columns[w.column]
		isMoney := w.column == amountColumn || w.column == debitColumn || w.column == creditColumn
		if set || h.has(w.column) || t.names[w.column] == nil || isMoney && h.has(amountColumn) {
			continue
		}
		var found []int
		for at, key := range h.keys {
			if w.has.MatchString(key) && !w.lacks.MatchString(key) && !h.uses(at) && fits(w.column, columnOf(rows, at)) {
				found = append(found, at)
			}
		}
		differs := func(at int) bool { return !slices.Equal(columnOf(rows, at), columnOf(rows, found[0])) }
		if len(found) == 0 || isMoney && slices.ContainsFunc(found, differs) { // only the user can choose between two amounts
			continue
		}
		h.at[w.column] = found[0]
		if isMoney || w.column == dateColumn {
			guessed = append(guessed, h.cells[found[0]])
		}
	}
	if !h.usable() {
		return
	}
	if h.has(amountColumn) {
		if h.has(debitColumn) && h.has(creditColumn) {
			h.sides = []int{h.at[debitColumn], h.at[creditColumn]}
		}
		delete(h.at, debitColumn)
		delete(h.at, creditColumn)
	}
	h.readUnit(t.Columns)
	if t.section == ledgerLayout.section {
		t.reading.note("columns %s were recognised by their words; name them under %s to confirm it", quoted(guessed), t.setting("columns"))
	}
}

func fits(c Column, values []string) bool {
	switch c {
	case dateColumn:
		return filled(values) > 0 && !slices.ContainsFunc(values, func(cell string) bool { return cell != "" && notDate(cell) })
	case amountColumn:
		return filled(values) > 0 && !slices.ContainsFunc(values, notFigure)
	case debitColumn, creditColumn, balanceColumn:
		return !slices.ContainsFunc(values, notFigure)
	default:
		return true
	}
}
