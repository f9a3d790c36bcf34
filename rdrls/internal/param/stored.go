package param

import "reflect"

// Stored is reflect.ValueOf, except that it looks inside the interpreter's proxy.
func Stored(value any) reflect.Value {
	v := reflect.ValueOf(value)
	if proxy, ok := value.(interpreted); ok {
		proxy.EditStored(reflect.New(v.Type()).Elem(), func(_ string, stored reflect.Value) { v = stored })
	}
	return v
}
