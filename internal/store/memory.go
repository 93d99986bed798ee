package store

/*
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
static void trim(void) { malloc_trim(0); }
#else
static void trim(void) {}
#endif
*/
import "C"

import (
	"database/sql/driver"

	"github.com/jmoiron/sqlx"
)

// release closes a connection for good and gives its cache back to the system.
// Left alone, glibc keeps what each thread frees, and the steps of a run add up.
func release(conn *sqlx.Conn) {
	_ = conn.Raw(func(any) error { return driver.ErrBadConn }) // how database/sql is told not to pool it
	C.trim()
}
