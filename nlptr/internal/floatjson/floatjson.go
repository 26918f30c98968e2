// Package floatjson encodes plain data as JSON without losing the numbers that
// JSON lacks: they become the strings "NaN", "Infinity" and "-Infinity".
//
// It hands encoding/json a mirror of the value's type in which every float64 is
// a [number], so field tags keep their meaning and no field is listed twice.
package floatjson

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"sync"
)

// Marshal encodes value, whatever JSON methods its type has.
func Marshal[T any](value *T) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // a model's <= should stay readable
	err := encoder.Encode(mirrorOf(value).Interface())
	return out.Bytes(), err
}

// Unmarshal decodes into value, whatever JSON methods its type has.
func Unmarshal[T any](data []byte, value *T) error {
	mirror := mirrorOf(value)
	if err := json.Unmarshal(data, mirror.Interface()); err != nil {
		return err
	}
	transfer(reflect.ValueOf(value).Elem(), mirror.Elem())
	return nil
}

// mirrorOf returns a pointer to a copy of value in its mirror type.
func mirrorOf[T any](value *T) reflect.Value {
	mirror := reflect.New(mirrorType(reflect.TypeFor[T]()))
	transfer(mirror.Elem(), reflect.ValueOf(value).Elem())
	return mirror
}

var mirrorTypes sync.Map // reflect.Type → reflect.Type

func mirrorType(t reflect.Type) reflect.Type {
	if known, found := mirrorTypes.Load(t); found {
		return known.(reflect.Type)
	}
	mirror := t
	switch t.Kind() {
	case reflect.Float64:
		mirror = reflect.TypeFor[number]()
	case reflect.Pointer:
		mirror = reflect.PointerTo(mirrorType(t.Elem()))
	case reflect.Slice:
		mirror = reflect.SliceOf(mirrorType(t.Elem()))
	case reflect.Array:
		mirror = reflect.ArrayOf(t.Len(), mirrorType(t.Elem()))
	case reflect.Struct:
		var fields []reflect.StructField
		for field := range t.Fields() {
			if isEncoded(field) {
				fields = append(fields, reflect.StructField{Name: field.Name, Type: mirrorType(field.Type), Tag: field.Tag})
			}
		}
		mirror = reflect.StructOf(fields)
	}
	mirrorTypes.Store(t, mirror)
	return mirror
}

func isEncoded(field reflect.StructField) bool {
	return field.IsExported() && field.Tag.Get("json") != "-"
}

// transfer copies from a value to its mirror, or back.
func transfer(dst, src reflect.Value) {
	switch kind := src.Kind(); {
	case kind == reflect.Float64:
		dst.SetFloat(src.Float())
	case kind == reflect.Struct:
		for i := range src.NumField() {
			if field := src.Type().Field(i); isEncoded(field) {
				transfer(dst.FieldByName(field.Name), src.Field(i))
			}
		}
	case (kind == reflect.Pointer || kind == reflect.Slice) && src.IsNil():
		dst.SetZero()
	case kind == reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		transfer(dst.Elem(), src.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		if kind == reflect.Slice {
			dst.Set(reflect.MakeSlice(dst.Type(), src.Len(), src.Len()))
		}
		for i := range src.Len() {
			transfer(dst.Index(i), src.Index(i))
		}
	default:
		dst.Set(src)
	}
}

// number is a float64 that always has a JSON form.
type number float64

const (
	notANumber       = `"NaN"`
	infinity         = `"Infinity"`
	negativeInfinity = `"-Infinity"`
)

func (n number) MarshalJSON() ([]byte, error) {
	switch v := float64(n); {
	case math.IsNaN(v):
		return []byte(notANumber), nil
	case math.IsInf(v, 1):
		return []byte(infinity), nil
	case math.IsInf(v, -1):
		return []byte(negativeInfinity), nil
	default:
		return json.Marshal(v)
	}
}

// UnmarshalJSON also reads null, which many tools write for NaN.
func (n *number) UnmarshalJSON(data []byte) error {
	switch text := string(data); text {
	case notANumber, "null":
		*n = number(math.NaN())
	case infinity:
		*n = number(math.Inf(1))
	case negativeInfinity:
		*n = number(math.Inf(-1))
	default:
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			const shown = 30
			return &json.UnmarshalTypeError{Value: text[:min(len(text), shown)], Type: reflect.TypeFor[float64]()}
		}
		*n = number(v)
	}
	return nil
}
