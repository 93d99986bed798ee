package intake

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

var (
	declaration  = regexp.MustCompile(`(?i)<(?:\?xml[^>]*\sencoding|meta[^>]*charset)\s*=\s*["']?([\w-]+)`)
	xmlBookStart = regexp.MustCompile(`<(\w+:)?WORKBOOK\b`)
	htmlPage     = regexp.MustCompile(`<(!DOCTYPE HTML|HTML|HEAD|BODY|META|STYLE|DIV|TR)[\s>]|^<TABLE[\s>]`)
)

// bookText decodes a file by the encoding that it declares. Programs declare one and
// write UTF-8 all the same, which is safe to see: other encodings are never valid as it.
func bookText(raw []byte) (string, error) {
	declared := ""
	if found := declaration.FindSubmatch(raw[:min(len(raw), 4096)]); found != nil && !utf8.Valid(raw) {
		if name := strings.ToLower(string(found[1])); !strings.HasPrefix(name, "utf") {
			declared = name
		}
	}
	in, _ := decoded(bytes.NewReader(raw), declared)
	content, err := io.ReadAll(in)
	text, _ := repair(content)
	return text, err
}

// checkTextBook refuses the settings that such a file cannot honour. head is raw as the settings decode it.
func checkTextBook(f File, raw, head []byte, s Settings) error {
	if s.Encoding != "" && !utf8.Valid(raw) {
		own, err := bookText(raw)
		if err != nil {
			return err
		}
		if set, _ := repair(head); own != set {
			return fmt.Errorf("it does not declare itself as %s, and the encoding setting does not apply to XML, HTML or IIF; "+
				"open it in Excel and %s", s.Encoding, saveAs)
		}
	}
	if iifStart.Match(capitals(head)) && (s.Account == "" || s.Account == everyAccount) {
		return askForIIFAccount(f)
	}
	return nil
}

// openTextBook reads the formats that hold a table as text, whole and into memory.
func openTextBook(f File) (*workbook, error) {
	text, err := readBookText(f)
	if err != nil {
		return nil, err
	}
	book := &workbook{file: io.NopCloser(nil)}
	switch start := capitals([]byte(text[:min(len(text), headBytes)])); {
	case iifStart.Match(start):
		var entries *iif
		entries, err = parseIIF(text)
		book.tabs = []tab{{name: "IIF", grid: entries}}
	case htmlPage.Match(start):
		var page *markupSheet
		page, err = parseHTML(text)
		book.tabs, book.since1904 = []tab{{name: "HTML", grid: page}}, strings.Contains(text, "<x:Date1904")
	case xmlBookStart.Match(start):
		err = book.parseXMLSheets(text)
	}
	if err == nil && len(book.tabs) == 0 {
		err = errors.New("it is really XML, with no sheet or statement that tieout can read; export it as .xlsx or CSV")
	}
	return book, err
}

func readBookText(f File) (string, error) {
	file, err := f.open(maxBankFileBytes)
	if err != nil {
		return "", err
	}
	defer file.Close()
	raw, err := io.ReadAll(file)
	if err != nil {
		return "", err
	}
	return bookText(raw)
}

// xmlDecoder reads text that is already UTF-8, whatever it declares.
func xmlDecoder(text string) *xml.Decoder {
	d := xml.NewDecoder(strings.NewReader(text))
	d.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	d.Entity = xml.HTMLEntity
	return d
}

func brokenXML(err error) error {
	return fmt.Errorf("it is damaged or cut short (%w); export it again", err)
}
