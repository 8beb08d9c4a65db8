package geopackage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/geoauth/gisd/ingest/internal/report"
)

const (
	// maxListed bounds the rows of the schema, and of each table that describes the file.
	maxListed = 100_000
	// maxDescription bounds one value in those, such as the statement that created a table.
	maxDescription = 1 << 20
	// maxDescriptions bounds the text of all the rows that are kept of one of them.
	maxDescriptions = 64 << 20
)

// timeLimit is far more than a sound file needs. The pages of a hostile one can form a tree without end.
func timeLimit(size int64) time.Duration {
	return time.Minute + time.Duration(size>>20)*2*time.Second
}

// A database is an SQLite file that is not trusted. SQLite writes nothing, not even a lock, and
// runs none of the SQL that the file holds: only stored columns of ordinary tables are read.
type database struct {
	pool   *sql.DB
	conn   *sql.Conn
	ctx    context.Context // ends at the time limit
	cancel context.CancelFunc
	memory report.Memory
	kinds  map[string]string // of each table and view, by its folded name
}

const ordinaryTable = "table"

func open(path string, limit time.Duration, memory report.Memory) (*database, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), // also before a drive letter
		RawQuery: "mode=ro&immutable=1&_defensive=1",
	}
	connector, err := sqlite.NewConnector(address.String())
	if err != nil {
		return nil, err
	}
	db := &database{pool: sql.OpenDB(connector), memory: memory}
	db.ctx, db.cancel = context.WithTimeout(context.Background(), limit)
	err = db.guard(db.connect)
	if err == nil {
		err = db.readSchema()
	}
	if err != nil {
		db.close()
		return nil, err
	}
	return db, nil
}

func (db *database) close() {
	db.cancel()
	if db.conn != nil {
		db.conn.Close()
	}
	db.pool.Close()
}

func (db *database) connect() (err error) {
	db.conn, err = db.pool.Conn(db.ctx)
	if err != nil {
		return err
	}
	if err := db.limitValues(maxDescription); err != nil {
		return err
	}
	if _, err := db.conn.ExecContext(db.ctx, "PRAGMA trusted_schema=OFF; PRAGMA cell_size_check=ON; PRAGMA mmap_size=0"); err != nil {
		return err
	}
	return db.conn.Raw(func(conn any) error {
		registerer, ok := conn.(sqlite.AuthorizerRegisterer)
		if !ok {
			return errors.New("the SQLite driver has no authorizer")
		}
		return registerer.RegisterAuthorizer(authorize)
	})
}

func (db *database) limitValues(maxBytes int) error {
	_, err := sqlite.Limit(db.conn, sqlite3.SQLITE_LIMIT_LENGTH, maxBytes)
	return err
}

// authorize allows what this package's own statements do, and nothing on behalf of a view or a trigger.
func authorize(action sqlite.AuthorizerActionCode, first, second, _, triggerOrView string) sqlite.AuthorizerReturnCode {
	allowed := action == sqlite.AuthSelect || action == sqlite.AuthRead ||
		action == sqlite.AuthPragma && first == "table_xinfo" ||
		action == sqlite.AuthFunction && (second == "octet_length" || second == "ifnull")
	if allowed && triggerOrView == "" {
		return sqlite.AuthorizerOK
	}
	return sqlite.AuthorizerDeny
}

// guard runs a call into SQLite, and words its failure, even a panic, as a fault of the file.
func (db *database) guard(call func() error) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = damaged(fmt.Errorf("%v", failure))
		}
	}()
	err = call()
	if err == nil {
		return nil
	}
	if db.ctx.Err() != nil {
		return fmt.Errorf("%w: the GeoPackage takes too long to read, and may be damaged; export it again", report.ErrTooLarge)
	}
	if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code() == sqlite3.SQLITE_TOOBIG {
		return fmt.Errorf("%w: a value in the GeoPackage is too long; shorten or remove it", report.ErrTooLarge)
	}
	return damaged(err)
}

func damaged(cause error) error {
	return fmt.Errorf("the GeoPackage is incomplete or damaged (%.200q); copy, download or export it again", cause.Error())
}

// each gives visit the rows of a query. A value is nil, int64, float64, string or []byte.
func (db *database) each(query string, visit func(row []any) error) error {
	var rows *sql.Rows
	var names []string
	err := db.guard(func() (err error) {
		rows, err = db.conn.QueryContext(db.ctx, query)
		if err == nil {
			names, err = rows.Columns()
		}
		return err
	})
	if rows != nil {
		defer rows.Close()
	}
	if err != nil {
		return err
	}
	row := make([]any, len(names))
	targets := make([]any, len(names))
	for i := range row {
		targets[i] = &row[i]
	}
	more := false
	advance := func() error {
		more = rows.Next()
		if !more {
			return rows.Err()
		}
		return rows.Scan(targets...)
	}
	for {
		if err := db.guard(advance); err != nil || !more {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}

// list returns the rows of a query about the file, with every value as text and null as "".
func (db *database) list(query string) (rows [][]string, err error) {
	size := 0
	err = db.each(query, func(row []any) error {
		texts := make([]string, len(row))
		for i, value := range row {
			if data, ok := value.([]byte); ok {
				texts[i] = string(data)
			} else if value != nil {
				texts[i] = fmt.Sprint(value)
			}
			size += len(texts[i])
		}
		if len(rows) == maxListed || size > maxDescriptions {
			return fmt.Errorf("%w: the GeoPackage describes very many tables; export the one layer alone", report.ErrTooLarge)
		}
		rows = append(rows, texts)
		const share = 16
		return db.memory.Require("what the GeoPackage says of its tables", share*int64(size), "export the one layer alone")
	})
	return rows, err
}

var notTable = regexp.MustCompile(`^(create (trigger|index|unique index)|$)`)

// readSchema goes by the statement that made each table, as SQLite does: the other columns of its row could lie.
func (db *database) readSchema() error {
	rows, err := db.list("SELECT name, sql FROM sqlite_schema")
	db.kinds = map[string]string{}
	for _, row := range rows {
		name, _, _ := strings.Cut(fold(row[0]), "\x00")
		switch statement := fold(row[1]); {
		case notTable.MatchString(statement):
		case strings.HasPrefix(statement, "create view"):
			db.kinds[name] = "view"
		case !strings.HasPrefix(statement, "create table"):
			db.kinds[name] = "virtual table"
		case db.kinds[name] == "":
			db.kinds[name] = ordinaryTable
		}
	}
	return err
}

// fold puts a name in lower case as SQLite does, which leaves all but ASCII alone.
func fold(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] += 'a' - 'A'
		}
	}
	return string(folded)
}

func (db *database) has(table string) bool { return db.kinds[fold(table)] != "" }

// A column is one of a table, as its definition has it.
type column struct {
	name, declared string
	key            bool // it is the primary key, or part of it
	computed       bool // reading it would run an expression
}

// columns describes an ordinary table, and refuses any other.
func (db *database) columns(table string) ([]column, error) {
	switch kind := db.kinds[fold(table)]; kind {
	case ordinaryTable:
	case "":
		return nil, fmt.Errorf("the GeoPackage lacks its table %.100q; export it again", table)
	default:
		return nil, fmt.Errorf("%.100q is a %s of the GeoPackage, and SQL in a file is never run; copy it into a table: ogr2ogr out.gpkg FILE", table, kind)
	}
	rows, err := db.list("PRAGMA table_xinfo(" + quote(table) + ")")
	var columns []column
	for _, row := range rows { // cid, name, type, notnull, dflt_value, pk, hidden
		const virtual = "2"
		columns = append(columns, column{name: row[1], declared: row[2], key: row[5] != "0", computed: row[6] == virtual})
	}
	return columns, err
}

// describe is [database.list] for some columns of a table. One that the table lacks is read as "".
func (db *database) describe(table string, names ...string) ([][]string, error) {
	columns, err := db.columns(table)
	if err != nil {
		return nil, err
	}
	var terms []string
	for _, name := range names {
		if slices.ContainsFunc(columns, func(c column) bool { return fold(c.name) == name && !c.computed }) {
			terms = append(terms, stored(name))
		} else {
			terms = append(terms, "NULL")
		}
	}
	return db.list(selectFrom(table, terms))
}

func quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// stored is the term for a column's value as it is in the file. The plus sign hides the column's
// type from the driver, which would parse dates, and so lose how they were written.
func stored(column string) string { return "+" + quote(column) }

// selectFrom reads the table itself, in the order of its keys, and not an index that may disagree with it.
func selectFrom(table string, terms []string) string {
	return "SELECT " + strings.Join(terms, ", ") + " FROM " + quote(table) + " NOT INDEXED"
}
