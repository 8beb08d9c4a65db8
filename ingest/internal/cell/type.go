package cell

// A Type is what a file's schema says that a column's values are, once they are JSON.
type Type string

// The types of columns. Binary data and times of day are [Text].
const (
	Undeclared Type = ""
	Text       Type = "text"
	Integer    Type = "integer"
	Number     Type = "number"
	Boolean    Type = "boolean"
	Date       Type = "date"
	DateTime   Type = "date-time"
	Object     Type = "object"
	Array      Type = "array"
)
