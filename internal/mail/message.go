// Package mail builds messages and sends them over SMTP.
package mail

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// Message is a mail without its addresses, which are the config's at the time
// of sending. The outbox keeps it as JSON, so the tags are part of the stored format.
type Message struct {
	ID          string       `json:"id"`
	Date        time.Time    `json:"date"`
	Subject     string       `json:"subject"`
	Text        string       `json:"text"`
	HTML        string       `json:"html"`
	Attachments []Attachment `json:"attachments"`
}

// Attachment is a file in a message.
type Attachment struct {
	Name string `json:"name"`
	Data []byte `json:"data"`
}

func (m Message) withoutAttachments() Message {
	const note = "The mail server refused the attachments as too large. They are in the reports folder."
	m.Attachments, m.Text, m.HTML = nil, m.Text+"\n"+note+"\n", strings.Replace(m.HTML, "</body>", "<p>"+note+"</p></body>", 1)
	return m
}

var errTooLarge = errors.New("too large")

// Attach reads the files, or zips them if together they pass the limit. It
// returns none if even the zip does.
func Attach(limit int64, paths ...string) ([]Attachment, error) {
	var size int64
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		size += info.Size()
	}
	if size > limit {
		return zipped(limit, paths)
	}
	var attachments []Attachment
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		attachments = append(attachments, Attachment{filepath.Base(path), data})
	}
	return attachments, nil
}

// capped is a buffer that refuses to outgrow its limit.
type capped struct {
	data  []byte
	limit int64
}

func (c *capped) Write(p []byte) (int, error) {
	if int64(len(c.data)+len(p)) > c.limit {
		return 0, errTooLarge
	}
	c.data = append(c.data, p...)
	return len(p), nil
}

func zipped(limit int64, paths []string) ([]Attachment, error) {
	out := &capped{limit: limit}
	archive := zip.NewWriter(out)
	add := func(path string) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		part, err := archive.Create(filepath.Base(path))
		if err == nil {
			_, err = io.Copy(part, file)
		}
		return err
	}
	var err error
	for i := 0; i < len(paths) && err == nil; i++ {
		err = add(paths[i])
	}
	if err = cmp.Or(err, archive.Close()); errors.Is(err, errTooLarge) {
		return nil, nil
	}
	name := strings.TrimSuffix(filepath.Base(paths[0]), filepath.Ext(paths[0])) + ".zip"
	return []Attachment{{name, out.data}}, err
}

// The system's table of types may lack these.
var contentTypes = map[string]gomail.ContentType{
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	".csv":  "text/csv",
	".zip":  "application/zip",
}

func (m Message) build(from string, to []string) (*gomail.Msg, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := cmp.Or(msg.From(from), msg.To(to...)); err != nil {
		return nil, err
	}
	msg.SetMessageIDWithValue(m.ID)
	msg.SetDateWithValue(m.Date)
	msg.Subject(m.Subject)
	msg.SetGenHeader("Auto-Submitted", "auto-generated") // so that no out-of-office reply comes back
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	for _, a := range m.Attachments {
		msg.AttachReadSeeker(a.Name, bytes.NewReader(a.Data), gomail.WithFileContentType(contentTypes[filepath.Ext(a.Name)]))
	}
	return msg, nil
}
