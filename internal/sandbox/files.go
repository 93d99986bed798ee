package sandbox

import (
	"cmp"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"

	"github.com/tieout/tieout/payment"
)

func writeCSV(path string, rows [][]string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return cmp.Or(csv.NewWriter(file).WriteAll(rows), file.Close())
}

// WriteLedger exports the entries that were keyed in on the given days. It has a memo or a location column only if some entry needs it.
func (w *World) WriteLedger(path string, keyedIn payment.Span) error {
	header := []string{"id", "date", "amount", "currency", "reference", "transaction_id", "customer"}
	memos := slices.ContainsFunc(w.Entries, func(e *Entry) bool { return e.Memo != "" })
	locations := slices.ContainsFunc(w.Entries, func(e *Entry) bool { return e.Location != "" })
	withOptional := func(row []string, memo, location string) []string {
		if memos {
			row = append(row, memo)
		}
		if locations {
			row = append(row, location)
		}
		return row
	}
	rows := [][]string{withOptional(header, "memo", "location")}
	for _, e := range w.Entries {
		if keyedIn.Has(max(e.Day, e.Posted)) {
			row := []string{e.ID, e.Day.String(), e.Currency.Plain(e.Amount), string(e.Currency), e.Reference, e.TransactionID, e.Customer}
			rows = append(rows, withOptional(row, e.Memo, e.Location))
		}
	}
	return writeCSV(path, rows)
}

// WriteBank exports the bank statement through a day.
func (w *World) WriteBank(path string, through payment.Day) error {
	rows := [][]string{{"Posting Date", "Description", "Amount", "Currency"}}
	for _, l := range w.Bank {
		if l.Day <= through {
			rows = append(rows, []string{l.Day.Time().Format("01/02/2006"), l.Text, l.Currency.Plain(l.Amount), string(l.Currency)})
		}
	}
	return writeCSV(path, rows)
}
