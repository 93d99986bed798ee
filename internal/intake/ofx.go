package intake

import (
	"cmp"
	"errors"
	"fmt"
	"html"
	"iter"
	"regexp"
	"strings"

	"github.com/tieout/tieout/payment"
)

// ofxTags yields each tag with the text after it. That reads the XML form and
// the older SGML one alike, whose tags are not closed.
func ofxTags(text string) iter.Seq2[string, string] {
	return func(yield func(tag, value string) bool) {
		for _, rest, more := strings.Cut(text, "<"); more; {
			var tag, value string
			if tag, rest, more = strings.Cut(rest, ">"); !more {
				return
			}
			if data, isData := strings.CutPrefix(strings.TrimLeft(rest, " \t\r\n"), "<![CDATA["); isData {
				value, rest, _ = strings.Cut(data, "]]>")
				_, rest, more = strings.Cut(rest, "<")
			} else {
				value, rest, more = cutAtTag(rest)
				value = html.UnescapeString(value)
			}
			if strings.Contains(value, "<") {
				value = htmlInText.ReplaceAllString(value, " ")
			}
			if !yield(strings.ToUpper(strings.TrimSpace(tag)), strings.TrimSpace(value)) {
				return
			}
		}
	}
}

const htmlTag = `(?i:/?(?:br|p|b|i|u|em|strong|div|span|font)(?:\s[^<>]{0,200})?/?>)`

var (
	htmlInText = regexp.MustCompile(`<` + htmlTag)
	htmlStart  = regexp.MustCompile(`^` + htmlTag)
	tagStart   = regexp.MustCompile(`^(?:[!?]|\s*/?[A-Za-z][\w.:-]*\s*/?>|[A-Za-z][\w.:-]*\s+[\w:]+=)`)
)

// cutAtTag cuts at the next OFX tag. Banks leave <BR/> and a bare < in their text.
func cutAtTag(text string) (value, rest string, found bool) {
	for at := 0; ; {
		next := strings.IndexByte(text[at:], '<')
		if next < 0 {
			return text, "", false
		}
		at += next + 1
		if ahead := text[at:min(len(text), at+256)]; tagStart.MatchString(ahead) && !htmlStart.MatchString(ahead) {
			return text[:at-1], text[at:], true
		}
	}
}

// ofxDay takes the date as written. The bank means its own day, whatever time and zone follow.
func ofxDay(value string) (payment.Day, bool) {
	w, ok := readDate(value[:min(len(value), 8)], false)
	if !ok || len(value) < 8 {
		return 0, false
	}
	return w.day("", nil)
}

type ofxTransaction struct {
	kind, id, posted, amount, currency string
	texts                              []string
}

// parseOFX reads OFX, QFX and QBO.
func parseOFX(text string, currency payment.Currency) (statement, error) {
	s := statement{format: "OFX"}
	var open *ofxTransaction
	var account string
	var marks []ofxMark
	var trades int
	var made, start payment.Day
	var ended, listed, converted bool
	for tag, value := range ofxTags(text) {
		if open != nil && (tag == "/STMTTRN" || tag == "STMTTRN" || tag == "/BANKTRANLIST" || tag == "/INVBANKTRAN") {
			line, err := open.line(account, currency)
			if err != nil {
				return s, fmt.Errorf("transaction %d: %w", len(s.lines)+1, err)
			}
			marks = append(marks, ofxMark{open.kind, line.Amount < 0 || strings.HasPrefix(open.amount, "+")})
			s.lines, open = append(s.lines, line), nil
		}
		switch {
		case len(value) > maxCellBytes:
			return s, errLongCell
		case tag == "STMTTRN":
			open, converted = &ofxTransaction{}, false
		case open != nil:
			converted = converted || tag == "ORIGCURRENCY"
			open.set(tag, value, converted)
		case tag == "STMTRS" || tag == "CCSTMTRS" || tag == "BANKTRANLIST" || tag == "INVSTMTRS":
			listed = true
		case tag == "INVTRAN":
			trades++
		case tag == "CURDEF" && value != "":
			var err error
			if currency, err = payment.ParseCurrency(value); err != nil {
				return s, fmt.Errorf("CURDEF: %w", err)
			}
		case tag == "ACCTID":
			account = value
		case tag == "DTSERVER":
			made, _ = ofxDay(value)
		case tag == "DTSTART":
			start, _ = ofxDay(value)
		case tag == "DTEND":
			if end, ok := ofxDay(value); ok && start != 0 && start <= end {
				if made >= start { // a statement cannot cover days after it was made
					end = min(end, made)
				}
				s.span = s.span.Including(start).Including(end)
				s.covers = append(s.covers, payment.Coverage{Account: account, Span: payment.Span{From: start, To: end}})
			}
		case tag == "/OFX":
			ended = true
		}
	}
	switch {
	case !ended || open != nil:
		return s, errors.New("the OFX file is cut short; download it again")
	case !listed:
		return s, errors.New("the OFX file holds no bank statement; download it again")
	case trades > 0:
		s.notes = append(s.notes, fmt.Sprintf("only its cash lines were read, and not its %s",
			payment.Count(trades, "transaction in securities", "transactions in securities")))
	}
	s.coverLines()
	for i, c := range s.covers {
		if made >= c.From { // more may be posted on the day that it was made
			s.covers[i].To = min(c.To, made-1)
		}
	}
	err := s.signByType(marks)
	return s, err
}

func (t *ofxTransaction) set(tag, value string, converted bool) {
	switch tag {
	case "DTPOSTED":
		t.posted = value
	case "TRNAMT":
		t.amount = value
	case "TRNTYPE":
		t.kind = strings.ToUpper(value)
	case "FITID":
		t.id = value
	case "NAME", "EXTDNAME", "MEMO":
		t.texts = append(t.texts, value)
	case "CURSYM":
		if !converted {
			t.currency = value
		}
	}
}

func (t *ofxTransaction) line(account string, currency payment.Currency) (payment.BankLine, error) {
	line := payment.BankLine{ID: t.id, Account: account}
	if len(t.texts) > maxColumns {
		return line, errWideRow
	}
	line.Text = wholeText(t.texts)
	var ok bool
	if line.Day, ok = ofxDay(t.posted); !ok {
		return line, fmt.Errorf("DTPOSTED %.60q is not a date", t.posted)
	}
	var err error
	if line.Currency, err = payment.ParseCurrency(cmp.Or(t.currency, string(currency))); err != nil {
		return line, fmt.Errorf("CURSYM: %w", err)
	}
	f, ok := undress(t.amount)
	if !ok {
		return line, fmt.Errorf("TRNAMT: %w", notAmount(t.amount))
	}
	mark, open := f.mark()
	if open { // OFX has no thousands mark
		mark = markOf(f.digits[len(f.digits)-4])
	}
	if line.Amount, err = f.money(t.amount, mark, line.Currency); err != nil {
		return line, fmt.Errorf("TRNAMT: %w", err)
	}
	return line, nil
}

// wholeText joins a line's texts, less each that only begins another: NAME is often MEMO cut to 32 characters.
// One that ends inside a word of the other stays if it is short, since FORTE is no copy of FORTEPAY.
func wholeText(texts []string) string {
	const shortestCut = 20
	var kept []string
	for i, text := range texts {
		copied := text == ""
		for j, other := range texts {
			rest, begins := strings.CutPrefix(other, text)
			copied = copied || begins && (rest == "" && j < i || rest != "" && (rest[0] == ' ' || len(text) >= shortestCut))
		}
		if !copied {
			kept = append(kept, text)
		}
	}
	return strings.Join(kept, " ")
}
