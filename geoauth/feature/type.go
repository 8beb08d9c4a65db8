package feature

// A Type is the type of a property's value, or of a field: a property of all the features of a layer.
type Type string

// The types. Dates and times are JSON strings, in the forms that docs/proof-metadata.md gives.
const (
	TypeNull     Type = "null" // of a field, that it has no other value
	TypeBoolean  Type = "boolean"
	TypeInteger  Type = "integer"   // a whole number within ±2⁵³
	TypeNumber   Type = "number"    // such a field may hold integers too
	TypeDate     Type = "date"      // a day, such as 2024-05-01
	TypeDateTime Type = "date-time" // such a field may hold dates too
	TypeText     Type = "text"      // such a field may hold any string, be it a date or a time
	TypeArray    Type = "array"
	TypeObject   Type = "object"
	TypeMixed    Type = "mixed" // of a field whose values fit no one other type
)
