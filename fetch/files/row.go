package files

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/payment"
)

var (
	errEmpty = errors.New("it is empty; export the file again")

	isoDate = regexp.MustCompile(`\d{4}-\d\d-\d\d`)
	email   = regexp.MustCompile(`[<(]?[^\s<>()@]+@[^\s<>()@]+\.\pL{2,}[>)]?`)
)

// typeKey is the form in which a layout's tables have a processor's words.
func typeKey(label string) string { return strings.ReplaceAll(strings.ToLower(label), " ", "_") }

// readMovement reads a row that changed the balance.
func (r *reader) readMovement(row intake.Row) (payment.ExportRow, error) {
	out := payment.ExportRow{
		Label: r.text(row, typeField), Status: r.text(row, statusField), NamesPayouts: r.has(payoutField),
		Method:   r.methods[typeKey(r.text(row, methodField))],
		Customer: r.withoutEmail(r.text(row, customerField)), Description: r.withoutEmail(r.text(row, descriptionField)),
	}
	out.Type = cmp.Or(r.types[typeKey(out.Label)], payment.UnknownRow)
	if err := r.readIDs(row, &out); err != nil {
		return out, err
	}
	if err := r.readMoney(row, &out); err != nil {
		return out, err
	}
	if err := r.readPresented(row, &out); err != nil {
		return out, err
	}
	if r.refine != nil {
		r.refine(&out)
	}
	if direction[out.Type]*out.Amount < 0 { // whatever a negative sale is, it is not a sale
		out.Type = payment.UnknownRow
	}
	keepDescription(&out)
	err := r.readDays(row, &out)
	return out, err
}

// direction is the sign of each type of row that is a customer's.
var direction = map[payment.RowType]payment.Money{
	payment.PaymentRow: 1, payment.ChargebackReversalRow: 1, payment.RefundFailureRow: 1,
	payment.RefundRow: -1, payment.ChargebackRow: -1, payment.PaymentFailureRow: -1,
}

// keepDescription drops what describes a customer's row, unless it may be a
// reference. One with no digit ("Subscription") would make false duplicates.
func keepDescription(out *payment.ExportRow) {
	if direction[out.Type] == 0 {
		return
	}
	isTransaction := out.Type == payment.PaymentRow || out.Type == payment.RefundRow
	if isTransaction && strings.ContainsAny(out.Description, "0123456789") && out.Description != out.Reference {
		out.AltReference = out.Description
	}
	out.Description = ""
}

func (r *reader) withoutEmail(text string) string {
	if !strings.Contains(text, "@") || !email.MatchString(text) {
		return text
	}
	r.table.Note("e-mail addresses were left out, as tieout keeps no more of a customer than a name")
	return strings.Join(strings.Fields(email.ReplaceAllString(text, "")), " ")
}

func (r *reader) readIDs(row intake.Row, out *payment.ExportRow) error {
	for _, id := range []struct {
		field field
		into  *string
	}{
		{idField, &out.ID}, {objectField, &out.ObjectID}, {paymentField, &out.PaymentID},
		{intentField, &out.IntentID}, {payoutField, &out.PayoutID}, {referenceField, &out.Reference},
	} {
		text, err := row.Identifier(r.place(row, id.field))
		if err != nil {
			return err
		}
		*id.into = text
	}
	out.Reference = r.withoutEmail(out.Reference)
	if out.ID == "" {
		return row.Fault(r.place(row, idField), errEmpty)
	}
	return nil
}

func (r *reader) readMoney(row intake.Row, out *payment.ExportRow) error {
	currency, err := row.Currency(r.place(row, currencyField))
	if err != nil {
		return err
	}
	if r.text(row, currencyField) == "" {
		r.table.Note("rows that name no currency were read as %s", currency)
	}
	var amounts [3]payment.Money
	for i, f := range [...]field{amountField, feeField, netField} {
		if f != feeField && r.has(f) && r.text(row, f) == "" {
			return row.Fault(r.place(row, f), errEmpty)
		}
		if amounts[i], err = row.Amount(r.place(row, f), currency); err != nil {
			return err
		}
	}
	gross, fee, net := amounts[0], amounts[1], amounts[2]
	switch {
	case !r.has(netField):
	case !r.has(feeField):
		fee = gross - net
	case gross-fee != net:
		return row.Fault(r.place(row, netField), fmt.Errorf("%s less the fee of %s is %s, not %s; export the file again",
			currency.Plain(gross), currency.Plain(fee), currency.Plain(gross-fee), currency.Plain(net)))
	}
	if r.negated {
		gross, fee = -gross, -fee
	}
	out.Currency, out.Amount, out.Fee = currency, gross, fee
	return nil
}

func (r *reader) readPresented(row intake.Row, out *payment.ExportRow) error {
	if r.text(row, presentedField) == "" || r.text(row, presentedCurrencyField) == "" {
		return nil
	}
	currency, err := row.Currency(r.place(row, presentedCurrencyField))
	if err != nil || currency == out.Currency {
		return err
	}
	amount, err := row.Amount(r.place(row, presentedField), currency)
	out.Presented = payment.Price{Currency: currency, Amount: amount.Toward(out.Amount)}
	return err
}

// readBalance reads a summary's row, whose date is in its description.
func (r *reader) readBalance(row intake.Row) (payment.ExportRow, error) {
	out := payment.ExportRow{Type: payment.BalanceRow, Label: r.text(row, typeField), Description: r.text(row, descriptionField)}
	day, err := payment.ParseDay(isoDate.FindString(out.Description))
	if err != nil {
		return out, row.Fault(r.place(row, descriptionField),
			fmt.Errorf("%.60q does not say which day's balance it is, as in (2026-10-01); export the file again", out.Description))
	}
	if err := r.readMoney(row, &out); err != nil {
		return out, err
	}
	out.Day = day.Add(r.balances[typeKey(out.Label)])
	out.ID = fmt.Sprintf("balance %s %s", out.Currency, out.Day)
	r.table.Note("its days are those of the zone chosen at export, taken to be %s", r.zoneNote)
	if r.export.String() != r.business.String() {
		r.table.Note("its balances may differ from tieout's, whose days end in %s; export it in that zone", r.business)
	}
	return out, nil
}
