package nlptr

import "github.com/nlptr-go/nlptr/nlptr/internal/floatjson"

// MarshalJSON writes numbers that are not finite as the strings "NaN",
// "Infinity" and "-Infinity".
func (r Result) MarshalJSON() ([]byte, error) { return floatjson.Marshal(&r) }

// UnmarshalJSON reads what [Result.MarshalJSON] writes.
func (r *Result) UnmarshalJSON(data []byte) error { return floatjson.Unmarshal(data, r) }

// MarshalJSON writes numbers as [Result.MarshalJSON] does.
func (it Iteration) MarshalJSON() ([]byte, error) { return floatjson.Marshal(&it) }

// UnmarshalJSON reads what [Iteration.MarshalJSON] writes.
func (it *Iteration) UnmarshalJSON(data []byte) error { return floatjson.Unmarshal(data, it) }

// MarshalJSON writes numbers as [Result.MarshalJSON] does.
func (g Geometry) MarshalJSON() ([]byte, error) { return floatjson.Marshal(&g) }

// UnmarshalJSON reads what [Geometry.MarshalJSON] writes.
func (g *Geometry) UnmarshalJSON(data []byte) error { return floatjson.Unmarshal(data, g) }

// MarshalJSON writes numbers as [Result.MarshalJSON] does.
func (d Description) MarshalJSON() ([]byte, error) { return floatjson.Marshal(&d) }

// UnmarshalJSON reads what [Description.MarshalJSON] writes.
func (d *Description) UnmarshalJSON(data []byte) error { return floatjson.Unmarshal(data, d) }
