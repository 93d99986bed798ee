// Package payment is the vocabulary that every other package speaks: money,
// days, the records of gateways, books and banks, and what is found about them.
package payment

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Money counts a currency's minor units. Money in is positive.
type Money int64

// Abs drops the direction.
func (m Money) Abs() Money { return max(m, -m) }

// Toward gives m the direction of other.
func (m Money) Toward(other Money) Money {
	if other < 0 {
		return -m.Abs()
	}
	return m.Abs()
}

// Percent is p percent of m, rounded up to a whole minor unit.
func (m Money) Percent(p decimal.Decimal) Money {
	return Money(decimal.NewFromInt(int64(m)).Mul(p).Shift(-2).Ceil().IntPart())
}

// NullMoney is an amount that may not apply, which is not the same as zero.
type NullMoney struct {
	Money Money `json:"minor_units"`
	Valid bool  `json:"valid"`
}

// Some is an amount that applies.
func Some(m Money) NullMoney { return NullMoney{m, true} }

// Price is an amount with its currency. The zero Price is none.
type Price struct {
	Currency Currency `json:"currency"`
	Amount   Money    `json:"amount"`
}

// Currency is an ISO 4217 code in capitals.
type Currency string

// USD is the currency of ACH and the default one.
const USD Currency = "USD"

// ParseCurrency accepts a three-letter code in any case.
func ParseCurrency(s string) (Currency, error) {
	code := strings.ToUpper(strings.TrimSpace(s))
	if len(code) != 3 || strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return "", fmt.Errorf("%q is not a three-letter currency code such as USD", s)
	}
	return Currency(code), nil
}

// Decimals is the number of digits after the point, by ISO 4217.
func (c Currency) Decimals() int32 {
	switch c {
	case "BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW", "PYG", "RWF", "UGX", "VND", "VUV", "XAF", "XOF", "XPF":
		return 0
	case "BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND":
		return 3
	default:
		return 2
	}
}

const (
	// maxMoney keeps sums far from overflow and every amount exact in Excel.
	maxMoney = 1e15
	// maxAmountLength and maxExponent bound the work that one amount can ask for.
	maxAmountLength = 40
	maxExponent     = 40
	// noiseDigits is how far below the minor unit a binary float's error starts.
	noiseDigits = 4
)

// Parse reads a plain decimal such as "-12.50". A real fraction of a minor unit
// is refused; the noise of a float, as in 80890.15000000004, is not.
func (c Currency) Parse(s string) (Money, error) { return parseUnits(s, c.Decimals()) }

// ParseMinor reads an amount that is already in minor units.
func ParseMinor(s string) (Money, error) { return parseUnits(s, 0) }

func parseUnits(s string, decimals int32) (Money, error) {
	d, err := decimal.NewFromString(s[:min(len(s), maxAmountLength)])
	if err != nil || len(s) > maxAmountLength || max(d.Exponent(), -d.Exponent()) > maxExponent {
		return 0, fmt.Errorf("%q is not an amount", s)
	}
	if scale := d.Exponent() + decimals; scale >= 0 && scale <= decimals && len(s) <= 12 {
		units := d.CoefficientInt64() // the usual case, spared big-number arithmetic
		for range scale {
			units *= 10
		}
		return Money(units), nil
	}
	units := d.Shift(decimals).Round(noiseDigits)
	if !units.IsInteger() {
		return 0, fmt.Errorf("%q has more than %d decimals", s, decimals)
	}
	if units.Abs().GreaterThanOrEqual(decimal.NewFromInt(maxMoney)) {
		return 0, fmt.Errorf("%q is too large to be an amount", s)
	}
	return Money(units.IntPart()), nil
}

// Floor converts a setting in whole units, dropping what the currency cannot hold.
func (c Currency) Floor(d decimal.Decimal) Money { return Money(d.Shift(c.Decimals()).IntPart()) }

// Decimal is m in whole units.
func (c Currency) Decimal(m Money) decimal.Decimal { return decimal.New(int64(m), -c.Decimals()) }

// Plain writes m for programs: -1240.52.
func (c Currency) Plain(m Money) string { return c.Decimal(m).StringFixed(c.Decimals()) }

// Format writes m for people: -$1,240.52, or 1,240.52 EUR.
func (c Currency) Format(m Money) string {
	whole, fraction, ok := strings.Cut(c.Plain(m.Abs()), ".")
	text := thousands(whole)
	if ok {
		text += "." + fraction
	}
	if c == USD {
		text = "$" + text
	} else {
		text += " " + string(c)
	}
	if m < 0 {
		return "-" + text
	}
	return text
}

// Count writes "1 payment" or "1,200 payments".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return thousands(strconv.Itoa(n)) + " " + many
}

func thousands(digits string) string {
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
