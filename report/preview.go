package report

import (
	"encoding/csv"
	"io"

	"github.com/tieout/tieout/payment"
)

// Preview writes a file's rows as tieout reads them.
type Preview struct{ out *csv.Writer }

// PreviewLedger starts a preview that takes entries.
func PreviewLedger(w io.Writer) Preview {
	return preview(w, "id", "date", "amount", "currency", "reference", "transaction_id", "customer", "memo")
}

// PreviewBank starts one that takes bank lines.
func PreviewBank(w io.Writer) Preview { return preview(w, "date", "amount", "currency", "text") }

func preview(w io.Writer, header ...string) Preview {
	p := Preview{csv.NewWriter(w)}
	_ = p.out.Write(header) // Flush reports any error
	return p
}

// Entry writes a row of a ledger.
func (p Preview) Entry(e payment.Entry) error {
	return p.out.Write([]string{
		inert(e.ID), e.Day.String(), e.Currency.Plain(e.Amount), string(e.Currency), inert(e.Reference), inert(e.TransactionID), inert(e.Customer), inert(e.Memo),
	})
}

// Line writes a row of a statement.
func (p Preview) Line(l payment.BankLine) error {
	return p.out.Write([]string{l.Day.String(), l.Currency.Plain(l.Amount), string(l.Currency), inert(l.Text)})
}

// Flush ends the preview.
func (p Preview) Flush() error {
	p.out.Flush()
	return p.out.Error()
}
