package sandbox

import (
	"cmp"
	"encoding/csv"
	"os"
	"path/filepath"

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

// WriteLedger exports the entries that were keyed in on the given days.
func (w *World) WriteLedger(path string, keyedIn payment.Span) error {
	rows := [][]string{{"id", "date", "amount", "currency", "reference", "transaction_id", "customer"}}
	for _, e := range w.Entries {
		if keyedIn.Has(max(e.Day, e.Posted)) {
			rows = append(rows, []string{e.ID, e.Day.String(), e.Currency.Plain(e.Amount), string(e.Currency), e.Reference, e.TransactionID, e.Customer})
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
