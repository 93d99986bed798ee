package payment

// RowType is what a row of a processor's export did to the merchant's balance there.
type RowType string

// The row types.
const (
	PaymentRow            RowType = "payment"
	RefundRow             RowType = "refund"
	ChargebackRow         RowType = "chargeback"
	ChargebackReversalRow RowType = "chargeback_reversal" // a dispute was won, and the money is back
	PaymentFailureRow     RowType = "payment_failure"     // a bank debit came back
	RefundFailureRow      RowType = "refund_failure"
	FeeRow                RowType = "fee"
	ReserveRow            RowType = "reserve" // held if negative, released if positive
	PayoutRow             RowType = "payout"
	PayoutFailureRow      RowType = "payout_failure"
	BalanceRow            RowType = "balance" // moves nothing: Amount is the stated balance at the end of Day
	UnknownRow            RowType = "unknown"
)

// ExportRow is one row of a processor's export file, in words that fit every processor.
// The database keeps it as JSON, so the tags are part of the stored format.
type ExportRow struct {
	ID        string  `json:"id"` // the same in every export that has the row
	Type      RowType `json:"type"`
	Label     string  `json:"label,omitempty"` // the processor's own word for the type
	Day       Day     `json:"date"`            // on which it changed the balance
	At        int64   `json:"at,omitempty"`    // Unix seconds
	Available Day     `json:"available,omitzero"`
	Created   Day     `json:"created,omitzero"` // of a payout: the business day of At, which may be before Day

	Currency  Currency `json:"currency"`
	Amount    Money    `json:"amount"`             // before the fee; money in is positive
	Fee       Money    `json:"fee,omitempty"`      // what the processor kept
	Presented Price    `json:"presented,omitzero"` // what the customer was charged, if that was in another currency

	ObjectID  string `json:"object_id,omitempty"`  // the row's own payment, refund, dispute or payout
	PaymentID string `json:"payment_id,omitempty"` // the payment that a refund or a return is against
	IntentID  string `json:"intent_id,omitempty"`  // the authorization behind a payment

	NamesPayouts bool   `json:"names_payouts,omitempty"` // its file has a column for PayoutID, so an empty one means not yet
	PayoutID     string `json:"payout_id,omitempty"`     // the payout that it went into
	Arrives      Day    `json:"arrives,omitzero"`        // when that payout is due at the bank
	Status       string `json:"status,omitempty"`        // of a payout

	Method       Method `json:"method,omitempty"`
	Reference    string `json:"reference,omitempty"`
	AltReference string `json:"alt_reference,omitempty"`
	Customer     string `json:"customer,omitempty"`
	Description  string `json:"description,omitempty"` // only of a row that is no customer's
}

// Net is the change in the balance.
func (r ExportRow) Net() Money { return r.Amount - r.Fee }
