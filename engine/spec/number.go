package spec

import (
	"encoding/json"
	"strconv"
)

// Expr is an integer, or a Starlark expression over the parameters.
//
// +kubebuilder:validation:XIntOrString
// +kubebuilder:validation:Type=""
type Expr string

// Size is a number of bytes: an integer, or a quantity such as 512Ki.
//
// +kubebuilder:validation:XIntOrString
// +kubebuilder:validation:Type=""
type Size string

// Address is an integer, or a string such as "0x80000000".
//
// +kubebuilder:validation:XIntOrString
// +kubebuilder:validation:Type=""
type Address string

// Int returns the expression for n.
func Int(n int64) Expr { return Expr(strconv.FormatInt(n, 10)) }

// MarshalJSON writes an integer as a number and all else as a string.
func (e Expr) MarshalJSON() ([]byte, error) { return marshalNumber(string(e)) }

// UnmarshalJSON reads a number or a string.
func (e *Expr) UnmarshalJSON(data []byte) error { return unmarshalNumber(data, (*string)(e)) }

// MarshalJSON writes an integer as a number and all else as a string.
func (s Size) MarshalJSON() ([]byte, error) { return marshalNumber(string(s)) }

// UnmarshalJSON reads a number or a string.
func (s *Size) UnmarshalJSON(data []byte) error { return unmarshalNumber(data, (*string)(s)) }

// MarshalJSON writes an integer as a number and all else as a string.
func (a Address) MarshalJSON() ([]byte, error) { return marshalNumber(string(a)) }

// UnmarshalJSON reads a number or a string.
func (a *Address) UnmarshalJSON(data []byte) error { return unmarshalNumber(data, (*string)(a)) }

func marshalNumber(text string) ([]byte, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
		return []byte(text), nil
	}
	return json.Marshal(text)
}

// unmarshalNumber keeps whatever was written, so that one odd stored value is reported
// on its own resource and does not fail the decoding of a whole list.
func unmarshalNumber(data []byte, text *string) error {
	if data[0] == '"' || string(data) == "null" {
		return json.Unmarshal(data, text)
	}
	*text = string(data)
	return nil
}
