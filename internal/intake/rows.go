package intake

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

// record is a row that is a transaction.
type record struct {
	table    *table
	row      int
	cells    []string
	day      payment.Day
	currency payment.Currency
	amount   payment.Money
}

func (r *record) text(c Column) string {
	if foreign := r.table.header.foreignAmount; c == amountColumn && cellAt(r.cells, foreign) != "" {
		return r.cells[foreign]
	}
	return cellAt(r.cells, r.table.place(c))
}

func (r *record) fault(c Column, err error) error {
	if placed, ok := errors.AsType[*Error](err); ok { // met while looking further down the column
		return placed
	}
	return &Error{Row: r.row, Column: r.table.header.name(r.table.place(c)), Err: err}
}

var (
	totalLabel   = regexp.MustCompile(`(?i)^((grand|report|sub|net)[- ]?)?totals?\b|^sum\b|\btotals?:?$`)
	datedTotal   = regexp.MustCompile(`(?i)^((grand|sub)[- ]?)?totals?:?$`)
	datedBalance = regexp.MustCompile(`(?i)^((beginning|opening|starting|previous|ending|closing) balance( as of .*)?|balance (brought |carried )?forward|balance [bc]/f)$`)
	balanceLabel = regexp.MustCompile(`(?i)^((beginning|opening|starting|previous|ending|closing|final|current|available|ledger|fiscal year end) balance|balance\b|net (change|movement)|current period change)`)
)

// walk is one pass down a table.
type walk struct {
	*table

	visit    func(*record) error
	filters  []filter
	accounts accounts
	totals   totals
	previous []string // the last dated row, for those that continue it
}

// filter keeps the rows that have one of some values in a column.
type filter struct {
	at     int
	values []string
}

func (t *table) read(visit func(*record) error) error {
	t.dates = map[string]payment.Day{}
	t.Currency = cmp.Or(t.header.currency, t.Currency)
	t.reading.Columns = t.header.mappings()
	w := &walk{table: t, visit: visit, accounts: t.newAccounts(), totals: newTotals()}
	for _, name := range slices.Sorted(maps.Keys(t.Only)) {
		at := t.header.find(name)
		if at < 0 {
			return fmt.Errorf("%s names the column %q, and the file has only %s", t.setting("only"), name, quoted(t.header.cells))
		}
		w.filters = append(w.filters, filter{at, t.Only[name]})
	}
	if err := t.grid.each(w.row); err != nil {
		return err
	}
	t.reading.Format = t.grid.describe()
	if text, ok := t.grid.(*delimited); ok && text.garbled {
		t.reading.note(garbledNote, t.section)
	}
	return w.accounts.check()
}

func (w *walk) row(row int, cells []string) error {
	switch {
	case row > maxRows:
		return fmt.Errorf("it has more than the limit of %d rows; split it by month", maxRows)
	case row == w.header.row || filled(cells) == 0:
		return nil
	case row < w.header.row:
		w.reading.pass(row, "above the header")
		return nil
	}
	r := &record{table: w.table, row: row, cells: cells, currency: w.Currency}
	date := cmp.Or(r.text(dateColumn), cellAt(cells, w.header.otherDate))
	if _, known := w.dates[date]; !known {
		if _, ok := readDate(date, false); !ok {
			return w.undated(r, date)
		}
	}
	switch label := r.soleText(); {
	case datedBalance.MatchString(label):
		w.balance(r)
		if day, err := w.date(date, r.currency); err == nil {
			w.reading.Span = w.reading.Span.Including(day)
		}
		return nil
	case datedTotal.MatchString(label):
		w.reading.pass(row, "a total")
		return w.total(r, true, true)
	}
	if w.header.continues {
		w.previous = append(w.previous[:0], cells...)
	}
	return w.transaction(r, date)
}

// soleText is a dated row's one text, if it has no other. A real transaction
// whose memo says "Opening Balance" also has a type, a name or a number.
func (r *record) soleText() string {
	sole := ""
	for i, cell := range r.cells {
		if cell == "" || cell[0] < 'A' || i == r.table.place(dateColumn) || i == r.table.place(accountColumn) || i == r.table.place(currencyColumn) {
			continue
		}
		if sole != "" {
			return ""
		}
		sole = cell
	}
	if len(sole) < len("total") || r.text(idColumn) != "" && r.text(idColumn) != sole {
		return ""
	}
	return sole
}

func (w *walk) balance(r *record) {
	w.reading.pass(r.row, "a balance")
	w.accounts.opened = cmp.Or(r.text(accountColumn), w.accounts.opened)
	if w.money(r) == nil {
		w.totals.opening(r.amount)
	}
}

// label is the row's first text that is not a figure, or else its account.
func (r *record) label() string {
	for i, cell := range r.cells {
		if _, isFigure := undress(cell); !blankAmount(cell) && !isFigure && (i != r.table.place(accountColumn) || totalLabel.MatchString(cell)) {
			return cell
		}
	}
	return r.text(accountColumn)
}

func (r *record) moneyColumn() (Column, bool) {
	for _, c := range []Column{amountColumn, debitColumn, creditColumn} {
		if cell := r.text(c); !blankAmount(cell) || c == amountColumn && cell != "" {
			return c, true
		}
	}
	if r.table.header.has(amountColumn) {
		return amountColumn, false
	}
	return debitColumn, false
}

// undated sorts out the rows that reports put between transactions. A row with
// an amount is passed over only if it is plainly a total or a balance.
func (w *walk) undated(r *record, date string) error {
	column, hasMoney := r.moneyColumn()
	_, isFigure := undress(r.text(column))
	label := r.label()
	switch {
	case date != "" && w.header.row > 0 && strings.EqualFold(date, w.header.cells[w.place(dateColumn)]):
		if again := w.readHeader(r.row, r.cells, w.Columns); !maps.Equal(again.at, w.header.at) {
			return &Error{Row: r.row, Err: errors.New("a second header has its columns in another order; save each part as a file of its own")}
		}
		w.reading.pass(r.row, "the header again")
	case date == "" && w.previous != nil && r.text(accountColumn) != "" && !totalLabel.MatchString(r.text(accountColumn)):
		return w.continuation(r)
	case balanceLabel.MatchString(label):
		w.balance(r)
	case totalLabel.MatchString(label) && (date == "" || date == label || filled(r.cells) < 3):
		w.reading.pass(r.row, "a total")
		return w.total(r, hasMoney, true)
	case hasMoney && label == "" && r.text(idColumn)+r.text(referenceColumn)+date == "":
		w.reading.pass(r.row, "a total")
		return w.total(r, hasMoney, false)
	case !w.wanted(r) && filled(r.cells) > 1:
		w.totals.lose()
	case hasMoney && isFigure && date == "":
		return r.fault(dateColumn, fmt.Errorf("the row has the amount %s and no date", r.text(column)))
	case hasMoney && isFigure, date != "" && filled(r.cells) > 2 && len(r.cells) >= len(w.header.cells):
		return r.fault(dateColumn, fmt.Errorf("%.60q is not a date", date))
	case filled(r.cells) == 1 && r.text(referenceColumn) == "":
		w.reading.pass(r.row, "a heading or a footer")
		w.accounts.heading = label
		w.totals.boundary()
	default:
		w.reading.pass(r.row, "no date and no amount")
	}
	return nil
}

// continuation takes a line that leaves its date, type and number to the one above.
func (w *walk) continuation(r *record) error {
	cells := make([]string, max(len(r.cells), len(w.previous)))
	for i := range cells {
		cells[i] = cellAt(r.cells, i)
		if cells[i] == "" && i < w.place(accountColumn) && i != w.place(memoColumn) && i != w.place(amountColumn) && i != w.place(debitColumn) && i != w.place(creditColumn) {
			cells[i] = cellAt(w.previous, i)
		}
	}
	cells[w.place(dateColumn)] = cellAt(w.previous, w.place(dateColumn))
	r.cells = cells
	return w.transaction(r, r.text(dateColumn))
}

func (w *walk) wanted(r *record) bool {
	if !w.accounts.wanted(r.text(accountColumn), false) {
		w.reading.pass(r.row, "in another account")
		return false
	}
	for _, f := range w.filters {
		cell := cellAt(r.cells, f.at)
		if !slices.ContainsFunc(f.values, func(value string) bool { return strings.EqualFold(strings.TrimSpace(value), cell) }) {
			w.reading.pass(r.row, "left out by "+w.setting("only"))
			return false
		}
	}
	return true
}

func (w *walk) transaction(r *record, date string) error {
	column, hasMoney := r.moneyColumn()
	w.accounts.wanted(r.text(accountColumn), true)
	if !w.wanted(r) { // what is wrong with it need not stop the rest
		if day, err := w.date(date, r.currency); err == nil {
			w.reading.Span = w.reading.Span.Including(day)
		}
		if w.money(r) != nil {
			w.totals.lose()
		}
		w.totals.add(r.amount, false)
		return nil
	}
	if w.header.row > 0 && len(r.cells) > len(w.header.cells) && filled(r.cells[len(w.header.cells):]) > 0 && !w.grid.typed() {
		return &Error{Row: r.row, Err: fmt.Errorf("it has %d cells and the header has %d; a value with a separator in it needs quotes", len(r.cells), len(w.header.cells))}
	}
	if err := w.money(r); err != nil {
		return err
	}
	var err error
	if r.day, err = w.date(date, r.currency); err != nil {
		return r.fault(dateColumn, err)
	}
	if !hasMoney {
		switch {
		case column != amountColumn || w.header.lineItems || slices.ContainsFunc(r.cells, balanceLabel.MatchString):
		case w.section == ledgerLayout.section:
			return r.fault(column, errors.New("the row has a date and no amount"))
		case len(w.reading.Notes) < 5: // banks put messages in rows of their own
			w.reading.note("row %d has a date and no amount, and was passed over", r.row)
		}
		w.reading.pass(r.row, "no amount")
		w.reading.Span = w.reading.Span.Including(r.day)
		return nil
	}
	w.totals.add(r.amount, true)
	if w.Invert {
		r.amount = -r.amount
	}
	w.reading.take(r.day, r.currency, r.amount)
	return w.visit(r)
}

// money sets the record's currency and signed amount.
func (w *walk) money(r *record) error {
	code := r.text(currencyColumn)
	if code != "" {
		var err error
		if r.currency, err = currencyNamed(code); err != nil {
			return r.fault(currencyColumn, err)
		}
	}
	var amounts [3]payment.Money
	for i, c := range [...]Column{amountColumn, debitColumn, creditColumn} {
		if cell := r.text(c); !blankAmount(cell) {
			var err error
			if amounts[i], err = w.amount(cell, &r.currency, code != ""); err != nil {
				return r.fault(c, err)
			}
		}
	}
	if w.section == bankLayout.section { // some banks put a minus on withdrawals, and some do not
		amounts[1] = amounts[1].Abs()
	}
	r.amount = amounts[0] + w.debit*(amounts[1]-amounts[2])
	if r.amount > 0 && w.goesOut(r.text(directionColumn)) {
		r.amount = -r.amount
	}
	return nil
}

// goesOut reads the word beside an unsigned amount.
func (l layout) goesOut(direction string) bool {
	switch strings.ToLower(direction) {
	case "debit", "dr", "d", "dbit", "withdrawal":
		return l.debit < 0
	case "credit", "cr", "c":
		return l.debit > 0
	default:
		return false
	}
}

// currencyNamed also takes the names that NetSuite and QuickBooks write.
func currencyNamed(text string) (payment.Currency, error) {
	if len(text) == 3 && text[0] < 0x80 {
		return payment.ParseCurrency(text)
	}
	switch strings.TrimSuffix(headerKey(text), "s") {
	case "usdollar", "unitedstatesdollar":
		return payment.USD, nil
	case "canadiandollar":
		return "CAD", nil
	case "euro":
		return "EUR", nil
	case "britishpound", "poundsterling":
		return "GBP", nil
	}
	if c := symbols[text]; c != "" {
		return c, nil
	}
	return payment.ParseCurrency(text)
}

// total checks a stated total against the rows above it.
func (w *walk) total(r *record, hasMoney, labelled bool) error {
	defer w.totals.boundary()
	column, _ := r.moneyColumn()
	if err := w.money(r); err != nil || !hasMoney {
		if labelled {
			return nil // a count or a formula, and no total of ours
		}
		return err
	}
	// A workbook that no spreadsheet has opened yet has 0 for each of its sums.
	if w.totals.agrees(r.amount) || r.amount == 0 && w.grid.typed() {
		return nil
	}
	switch {
	case !labelled:
		return r.fault(dateColumn, fmt.Errorf("the row has the amount %s and no date", r.text(column)))
	case w.totals.rows == 0:
		return r.fault(column, errors.New("the file has a total and no transactions, so it looks like a summary; export a detail report"))
	case !w.totals.concernsUs():
		return nil
	default:
		return r.fault(column, fmt.Errorf("the file states a total of %s, but the rows above come to %s; export it again, or correct the total",
			r.currency.Plain(r.amount), r.currency.Plain(w.totals.latest())))
	}
}
