package autocompile

import (
	"reflect"

	"github.com/rdrls/lab/rdrls"
)

// Objection returns why a plan would stay interpreted, or "", without building anything.
func Objection(plan rdrls.Plan) string {
	if _, _, err := stageOf(finder{}.machine(reflect.ValueOf(plan))).gather(plan); err != nil {
		return reason(err)
	}
	return ""
}
