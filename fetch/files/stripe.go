package files

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/tieout/tieout/payment"
)

// What to download, for the messages that say so.
const (
	bestExport     = "Stripe's Balance history with all columns"
	linkedExport   = bestExport + ", or the itemized Balance change from activity report with automatic_payout_id"
	activityExport = bestExport + ", or the itemized Balance change from activity report"
	payoutsExport  = bestExport + ", or the itemized Payouts report"
)

var stripeHistory = &layout{
	title: "Stripe's balance history",
	needs: []field{idField, typeField, createdField, amountField, netField},
	columns: map[field][]string{
		idField:                {"id"},
		typeField:              {"Type"},
		createdField:           {"Created (UTC)", "Created"},
		availableField:         {"Available On (UTC)", "Available On"},
		amountField:            {"Amount"},
		feeField:               {"Fee"},
		netField:               {"Net"},
		currencyField:          {"Currency"},
		presentedField:         {"Customer Facing Amount"},
		presentedCurrencyField: {"Customer Facing Currency"},
		objectField:            {"Source"},
		payoutField:            {"Transfer"},
		arrivesField:           {"Transfer Date (UTC)", "Transfer Date"},
		referenceField:         stripeReferences,
		customerField:          stripeCustomers,
		descriptionField:       {"Description"},
	},
	types: stripeTypes, methods: stripeMethods, aliases: stripeAliases, refine: refineStripe,
}

var stripeActivity = &layout{
	title: "Stripe's itemized activity",
	needs: []field{idField, typeField, createdField, amountField, netField},
	columns: map[field][]string{
		idField:                {"balance_transaction_id"},
		typeField:              {"reporting_category"},
		createdField:           {"created_utc", "created"},
		availableField:         {"available_on_utc", "available_on"},
		amountField:            {"gross"},
		feeField:               {"fee"},
		netField:               {"net"},
		currencyField:          {"currency"},
		presentedField:         {"customer_facing_amount"},
		presentedCurrencyField: {"customer_facing_currency"},
		objectField:            {"source_id", "refund_id", "dispute_id"},
		paymentField:           {"charge_id"},
		intentField:            {"payment_intent_id"},
		payoutField:            {"automatic_payout_id"},
		arrivesField:           {"automatic_payout_effective_at_utc", "automatic_payout_effective_at"},
		methodField:            {"payment_method_type"},
		referenceField:         stripeReferences,
		customerField:          stripeCustomers,
		descriptionField:       {"description"},
	},
	types: stripeTypes, methods: stripeMethods, aliases: stripeAliases, refine: refineStripe,
}

var stripePayouts = &layout{
	title: "Stripe's itemized payouts",
	needs: []field{idField, typeField, objectField, availableField, amountField, netField},
	columns: map[field][]string{
		idField:          {"balance_transaction_id"},
		typeField:        {"reporting_category"},
		availableField:   {"effective_at_utc", "effective_at"},
		amountField:      {"gross"},
		feeField:         {"fee"},
		netField:         {"net"},
		currencyField:    {"currency"},
		objectField:      {"payout_id"},
		arrivesField:     {"payout_expected_arrival_date"},
		statusField:      {"payout_status"},
		descriptionField: {"description"},
	},
	types: stripeTypes, negated: true, refine: refineStripe,
}

var stripeSummary = &layout{
	title: "Stripe's balance summary",
	needs: []field{typeField, descriptionField, amountField},
	columns: map[field][]string{
		typeField:        {"category"},
		amountField:      {"net_amount"},
		currencyField:    {"currency"},
		descriptionField: {"description"},
	},
	balances: map[string]int{"starting_balance": -1, "ending_balance": 0},
}

var stripePayments = refusal{
	headers: []string{"Amount Refunded", "Status"},
	why: "it is Stripe's Payments export, which lists failed attempts and folds refunds into their sales, " +
		"so it cannot prove a payout; download " + linkedExport,
}

// stripeTypes has the balance history's types and the reports' categories, which never disagree.
var stripeTypes = map[string]payment.RowType{
	"charge":                 payment.PaymentRow,
	"payment":                payment.PaymentRow,
	"refund":                 payment.RefundRow,
	"payment_refund":         payment.RefundRow,
	"dispute":                payment.ChargebackRow,
	"dispute_reversal":       payment.ChargebackReversalRow,
	"charge_failure":         payment.PaymentFailureRow,
	"payment_failure_refund": payment.PaymentFailureRow,
	"refund_failure":         payment.RefundFailureRow,
	"fee":                    payment.FeeRow,
	"tax":                    payment.FeeRow,
	"stripe_fee":             payment.FeeRow,
	"risk_reserved_funds":    payment.ReserveRow,
	"reserved_funds":         payment.ReserveRow,
	"payout":                 payment.PayoutRow,
	"payout_reversal":        payment.PayoutFailureRow,
	"payout_failure":         payment.PayoutFailureRow,
	"payout_cancel":          payment.PayoutFailureRow,
}

var stripeMethods = map[string]payment.Method{
	"card": payment.Card, "card_present": payment.Card,
	"ach": payment.ACH, "ach_debit": payment.ACH, "ach_credit_transfer": payment.ACH, "us_bank_account": payment.ACH,
}

var (
	stripeReferences = stripeColumns("invoice_number", "order_id", "order_number", "order_no", "invoice_no", "invoice", "order")
	stripeCustomers  = stripeColumns("customer_name")

	stripeMetadata  = regexp.MustCompile(`(?i)^\s*(?:(.+?)\s*\(metadata\)|payment_metadata\[(.+)\])\s*$`)
	stripePaymentID = regexp.MustCompile(`\b(?:ch|py)_[0-9A-Za-z]+`)
)

// stripeColumns gives each key as a column, and as metadata in the spelling of each layout.
func stripeColumns(keys ...string) []string {
	var names []string
	for _, key := range keys {
		names = append(names, key, key+" (metadata)", "payment_metadata["+key+"]")
	}
	return names
}

// stripeAliases lets one setting name a metadata key in both layouts.
func stripeAliases(name string) []string {
	if p := stripeMetadata.FindStringSubmatch(name); p != nil {
		return stripeColumns(p[1] + p[2])[1:]
	}
	return stripeColumns(name)
}

func refineStripe(r *payment.ExportRow) {
	if label := typeKey(r.Label); label == "adjustment" || label == "other_adjustment" {
		r.Type = stripeAdjustment(strings.ToLower(r.Description))
	}
	switch r.Type {
	case payment.PaymentRow:
		r.ObjectID, r.PaymentID = cmp.Or(r.ObjectID, r.PaymentID), ""
	case payment.RefundRow, payment.RefundFailureRow, payment.PaymentFailureRow, payment.ChargebackRow, payment.ChargebackReversalRow:
		if stripePaymentID.MatchString(r.ObjectID) { // the source of such a row may be its sale
			r.ObjectID, r.PaymentID = "", r.ObjectID
		}
		r.PaymentID = cmp.Or(r.PaymentID, stripePaymentID.FindString(r.Description))
	default:
		return
	}
	switch {
	case r.Method != "":
	case r.Type == payment.PaymentFailureRow:
		r.Method = payment.ACH
	case r.Type == payment.ChargebackRow, r.Type == payment.ChargebackReversalRow:
		r.Method = payment.Card
	case strings.HasPrefix(cmp.Or(r.PaymentID, r.ObjectID), "ch_"):
		r.Method = payment.Card
	}
}

// stripeAdjustment goes by the description, as the type says nothing.
func stripeAdjustment(description string) payment.RowType {
	switch {
	case strings.HasPrefix(description, "chargeback reversal"):
		return payment.ChargebackReversalRow
	case strings.HasPrefix(description, "chargeback withdrawal"):
		return payment.ChargebackRow
	case strings.Contains(description, "reserved balance"):
		return payment.ReserveRow
	default:
		return payment.UnknownRow
	}
}
