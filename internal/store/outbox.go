package store

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// Mail is a message in the outbox.
type Mail struct {
	MessageID string
	Night     payment.Day // zero for an ad hoc run
	Digest    string
	Subject   string
	Body      []byte
	Queued    time.Time
	LastError string
}

// queue adds a message, unless it is what the same night last said.
func queue(ctx context.Context, tx *sqlx.Tx, m Mail) error {
	_, err := tx.ExecContext(ctx, `INSERT INTO outbox (message_id, night, digest, subject, body, queued) SELECT ?1, ?2, ?3, ?4, ?5, ?6
		WHERE ?3 IS NOT (SELECT digest FROM outbox WHERE night = ?2 AND (night <> 0 OR sent IS NULL) ORDER BY id DESC LIMIT 1)`,
		m.MessageID, m.Night, m.Digest, m.Subject, m.Body, m.Queued.Unix())
	return err
}

// Unsent lists the waiting messages, oldest first and without their bodies.
func (db *DB) Unsent(ctx context.Context) ([]Mail, error) {
	var unsent []Mail
	const query = "SELECT message_id, night, subject, queued, last_error FROM outbox WHERE sent IS NULL ORDER BY id"
	err := each(ctx, db.q, query, nil, func(c *cursor) {
		unsent = append(unsent, Mail{
			MessageID: c.text(), Night: c.day(), Subject: c.text(), Queued: time.Unix(c.integer(), 0), LastError: c.text(),
		})
	})
	return unsent, err
}

// MailBody gives a waiting message's body.
func (db *DB) MailBody(ctx context.Context, messageID string) ([]byte, error) {
	var body []byte
	err := db.get(ctx, &body, "SELECT body FROM outbox WHERE message_id = ?", messageID)
	return body, err
}

// MarkSent records a delivery, and drops the body.
func (db *DB) MarkSent(ctx context.Context, messageID string, at time.Time) error {
	return db.exec(ctx, "UPDATE outbox SET sent = ?, body = NULL, last_error = '' WHERE message_id = ?", at.Unix(), messageID)
}

// MarkUnsent records why a delivery failed.
func (db *DB) MarkUnsent(ctx context.Context, messageID, cause string) error {
	return db.exec(ctx, "UPDATE outbox SET last_error = ? WHERE message_id = ?", cause, messageID)
}
