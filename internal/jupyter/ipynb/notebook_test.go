package ipynb

import (
	"strings"
	"testing"
)

// As nbformat 5.5 lays it out.
const saved = `{
 "cells": [
  {
   "attachments": {
    "a.png": {
     "image/png": "AAAA"
    }
   },
   "cell_type": "markdown",
   "id": "intro",
   "metadata": {},
   "source": [
    "<b>μ & λ</b>"
   ]
  },
  {
   "cell_type": "code",
   "execution_count": 3,
   "id": "first",
   "metadata": {
    "tags": [
     "raises-exception"
    ]
   },
   "outputs": [
    {
     "name": "stdout",
     "output_type": "stream",
     "text": [
      "a < b\n",
      "c"
     ]
    },
    {
     "data": {
      "application/json": [
       "a",
       "b"
      ],
      "text/plain": [
       "1"
      ]
     },
     "execution_count": 3,
     "metadata": {},
     "output_type": "execute_result"
    },
    {
     "ename": "Panic",
     "evalue": "",
     "output_type": "error",
     "traceback": []
    }
   ],
   "source": [
    "x := 1\n",
    "x"
   ]
  }
 ],
 "metadata": {
  "mine": {
   "seed": 18446744073709551615,
   "step": 1.0
  }
 },
 "nbformat": 4,
 "nbformat_minor": 5
}
`

func rewrite(t *testing.T, text string) string {
	t.Helper()
	notebook, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	written, err := notebook.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return string(written)
}

func TestANotebookIsWrittenAsItWasRead(t *testing.T) {
	if got := rewrite(t, saved); got != saved {
		t.Errorf("got\n%s", got)
	}
}

func TestMissingFieldsAreAdded(t *testing.T) {
	got := rewrite(t, `{"nbformat": 4, "nbformat_minor": 2, "cells": [
		{"cell_type": "code", "source": "1"}, {"cell_type": "raw", "source": [], "id": "cell-1"}, {"cell_type": "raw", "source": "", "id": "cell-1"}]}`)
	want := `{"cells":[{"cell_type":"code","execution_count":null,"id":"cell-2","metadata":{},"outputs":[],"source":"1"},` +
		`{"cell_type":"raw","id":"cell-1","metadata":{},"source":[]},{"cell_type":"raw","id":"cell-3","metadata":{},"source":""}],` +
		`"metadata":{},"nbformat":4,"nbformat_minor":5}`
	if got = strings.Join(strings.Fields(got), ""); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestWhatIsNoNotebookIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                  "it is empty",
		"{\n\n<<<<<<< HEAD": "line 3",
		"[]":                "a JSON array",
		`{"nbformat": 4, "cells": [{"cell_type": "Code"}]}`: `cell_type is "Code"`,
		"null":                              "no nbformat",
		`{"nbformat": 3, "worksheets": []}`: "nbformat is 3",
		`{"nbformat": 4}`:                   "no cells",
		`{"nbformat": 4, "cells": [null]}`:  "cell 1: it has no cell_type",
		`{"nbformat": 4, "cells": [{"cell_type": "code", "source": [1]}]}`:  "cell 1: its source is not text",
		"{\"nbformat\": 4, \"cells\": [], \"metadata\": {\"a\": \"\xb5\"}}": "not UTF-8",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
