package datasets_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
)

type options = datasets.Options

const (
	cleanLong = "node,time,d,x\na,1,0.5,-1.25\né,1,1500.5,2\na,2,-3,0.125\né,2,4.5,6\na,3,7,8.5\né,3,9,10\n"
	longDump  = "[a é] | [0.5 1500.5] [[-1.25 0] [2 0]] | [-3 4.5] [[0.125 -1.25] [6 2]] | [7 9] [[8.5 0.125] [10 6]]"
	wideDump  = "[a b] | [0.5 2.5] [[NaN] [NaN]] | [-3.5 4.5] [[0.5] [2.5]] | [7.5 1.5] [[-3.5] [4.5]]"
)

// edit replaces old with new throughout the clean file, for each pair in turn.
func edit(pairs ...string) string {
	text := cleanLong
	for i := 0; i < len(pairs); i += 2 {
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return text
}

func stamped(first, second, third string) string {
	return edit(",1,", ","+first+",", ",2,", ","+second+",", ",3,", ","+third+",")
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return packed.String()
}

type spelling struct {
	name, text, warning string
	options             options
}

var longSpellings = []spelling{
	{name: "clean", text: cleanLong},
	{name: "BOM", text: "\ufeff" + cleanLong},
	{name: "UTF-16", text: must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(edit(",", "\t", "\n", "\r\n")))},
	{name: "UTF-16 unmarked", text: must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanLong))},
	{name: "UTF-32", text: must(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewEncoder().String(cleanLong))},
	{name: "Windows-1252", text: must(charmap.Windows1252.NewEncoder().String(cleanLong)), warning: "read as Windows-1252"},
	{name: "accent apart", text: edit("é,2", "e\u0301,2")},
	{name: "gzip", text: gzipped(cleanLong)},
	{name: "CR", text: edit("\n", "\r")},
	{name: "CR CR LF", text: edit("\n", "\r\r\n")},
	{name: "no last line end", text: strings.TrimSpace(cleanLong)},
	{name: "semicolons", text: edit(",", ";")},
	{name: "bars", text: edit(",", " | ")},
	{name: "spaces", text: edit(",", "   ", "\n", " \n  ")},
	{name: "padding tabs", text: edit(",", "\t", "a\t2", "a\t\t2", "é\t3", "é\t\t3")},
	{name: "spaces in the header only", text: edit("node,time,d,x", "node time d x", ",", "\t")},
	{name: "comma and space", text: edit(",", ", ")},
	{name: "sep line", text: "sep=:\n" + edit(",", ":")},
	{name: "own separator", text: edit(",", "~"), options: options{Separator: "~"}},
	{name: "decimal commas", text: edit(",", ";", ".", ",")},
	{name: "decimal commas and spaces", text: edit(",", " ", ".", ",")},
	{name: "decimal commas in quotes", text: `"` + strings.TrimSuffix(edit(",", `";"`, "\n", "\"\n\"", ".", ",", ";", ","), `"`)},
	{name: "thousands", text: edit("1500.5", `"1,500.5"`)},
	{name: "thousands points", text: edit(",", ";", ".", ",", "1500", "1.500")},
	{name: "thousands spaces", text: edit("1500", "1\u00a0500")},
	{name: "other numerals", text: edit("-3", "−3", "0.125", "1.25D-01", "8.5", "+85e-1")},
	{name: "case and units", text: edit("node,time,d,x", "Sensor ID,TIME (s),D [V], X ")},
	{name: "units apart", text: edit(",", " ", "time", "time (s)")},
	{name: "title", text: "Log of 3 May, roof\n\nRows,6,,\nStation,Roof,,\n" + cleanLong, warning: "skipped because it is above the header"},
	{name: "comments", text: "# made by \"hand\n% too\n" + edit("a,2", "# a pause\na,2")},
	{name: "commented header", text: "# a log\n# " + cleanLong},
	{name: "group row", text: "Sensor,Time,Values,Values\n" + cleanLong},
	{name: "units row", text: edit("x\n", "x\n-,s,V,V\n"), warning: "line 2 has no numbers"},
	{name: "blank rows", text: "\n\n" + edit("\na,", "\n\n,,,\n \na,") + ",,,\n"},
	{name: "trailing separators", text: edit("\n", ",,\n")},
	{name: "trailing separators in rows only", text: edit("\n", ",\n", "x,", "x")},
	{name: "footer", text: cleanLong + "EOF\n"},
	{name: "two files joined", text: edit("a,3", "\ufeffnode,time,d,x\na,3")},
	{name: "index", text: ",node,time,d,x\n0,a,1,0.5,-1.25\n1,é,1,1500.5,2\n2,a,2,-3,0.125\n3,é,2,4.5,6\n4,a,3,7,8.5\n5,é,3,9,10\n"},
	{name: "R's row numbers", text: "\"node\" \"time\" \"d\" \"x\"\n\"1\" a 1 0.5 -1.25\n\"2\" é 1 1500.5 2\n\"3\" a 2 -3 0.125\n\"4\" é 2 4.5 6\n\"5\" a 3 7 8.5\n\"6\" é 3 9 10\n"},
	{name: "any order", text: "x,d,time,node\n10,9,3,é\n-1.25,0.5,1,a\n6,4.5,2,é\n8.5,7,3,a\n2,1500.5,1,é\n0.125,-3,2,a\n"},
	{name: "notes", text: edit("x\n", "x,note\n", "-1.25\n", "-1.25,\"two\nlines, \"\"quoted\"\"\"\n", "6\n", "6,5\" pipe\n")},
	{name: "own names", text: edit("node,time,d,x", "Ort,Zeit,Soll,Ein"), options: options{NodeColumn: "ort", TimeColumns: []string{"Zeit"}, Column: "3", Inputs: []string{"EIN"}}},
	{name: "no header", text: edit("node,time,d,x\n", ""), warning: "taken as node, time, d"},
	{name: "no time", text: edit("time,", "", ",1,", ",", ",2,", ",", ",3,", ","), warning: "no time column"},
	{name: "tenths", text: strings.Replace(stamped("0.1", "0.2", "0.3"), "é,0.3", "é,0.30000000000000004", 1)},
	{name: "ISO", text: stamped("2024-01-31T23:59:59.5", "2024-02-01 00:00", "2024-02-01T00:00:00.500")},
	{name: "zones", text: stamped("2024-10-27T02:30:00+02:00", "2024-10-27T02:30:00+01:00", "2024-10-27T02:30:00Z")},
	{name: "day first", text: stamped("11/01/2024", "12/01/2024", "13/01/2024")},
	{name: "month first", text: stamped("1/12/2024 11:00 PM", "1/13/2024 12:00 AM", "1/13/2024 1:00 am")},
	{name: "date order given", text: stamped("01/02/24", "02/02/24", "03/02/24"), options: options{DateOrder: "dmy"}},
	{name: "dots", text: stamped("01.02.2024", "02.02.2024", "03.02.2024")},
	{name: "MATLAB dates", text: stamped("31-Dec-2023 23:00:00", "01-Jan-2024 00:00:00", "01-Jan-2024 01:00:00")},
	{name: "months", text: stamped("2024-01", "2024-02", "2024-03")},
	{name: "digits", text: stamped("20140131230000", "20140201000000", "20140201010000")},
	{name: "clock", text: stamped("9:59:59", "10:00:00", "10:00:01")},
	{name: "date and clock between spaces", text: strings.ReplaceAll(stamped("2024-01-31 23:00", "2024-02-01 00:00", "2024-02-01 01:00"), ",", " ")},
	{name: "date and clock columns", text: strings.Replace(stamped("2024-01-31,23:00", "2024-02-01,00:00", "2024-02-01,01:00"), "time", "Date,Time", 1)},
	{name: "date and hour", text: strings.Replace(stamped("2024-01-31,23", "2024-02-01,0", "2024-02-01,1"), "time", "date,hour", 1)},
	{name: "parts", text: strings.Replace(stamped("2023,12,31,23", "2024,1,1,0", "2024,1,1,1"), "time", "year,month,day,hour", 1)},
	{name: "clocks differ", text: edit("é,1,", "é,1.1,", "é,2,", "é,1.93,", "é,3,", "é,3.2,"), options: options{Interval: "1"}},
	{name: "uneven", text: stamped("1", "1.3", "2.06"), warning: "unevenly spaced"},
	{name: "gap passed over", text: stamped("1", "2", "9"), options: options{Interval: "none"}},
	{name: "wide pairs", text: "time,d_a,x_a,é x,é d\n1,0.5,-1.25,2,1500.5\n2,-3,0.125,6,4.5\n3,7,8.5,10,9\n"},
}

var wideSpellings = []spelling{
	{name: "clean", text: "time,a,b\n1,0.5,2.5\n2,-3.5,4.5\n3,7.5,1.5\n"},
	{name: "any order", text: "b,t,a\n1.5,3,7.5\n2.5,1,0.5\n4.5,2,-3.5\n"},
	{name: "index as time", text: ",a,b\n2,7.5,1.5\n0,0.5,2.5\n1,-3.5,4.5\n"},
	{name: "index and time", text: "#;time;a;b\n1;5;0,5;2,5\n2;10;-3,5;4,5\n3;15;7,5;1,5\n"},
	{name: "dates under any name", text: "Zeit,a,b\n2024-01-03,7.5,1.5\n2024-01-01,0.5,2.5\n2024-01-02,-3.5,4.5\n"},
	{name: "no time", text: "a b\n0.5 2.5\n-3.5 4.5\n7.5 1.5\n", options: options{TimeColumns: []string{"none"}}},
	{name: "text column", text: "time,a,sky,b\n1,0.5,rain,2.5\n2,-3.5,sun,4.5\n3,7.5,sun,1.5\n", warning: "not taken as nodes: sky"},
	{name: "two clocks", text: "time,timestamp,hour,a,b\n1,1700000000,22,0.5,2.5\n2,1700000060,22,-3.5,4.5\n3,1700000120,22,7.5,1.5\n"},
	{name: "nodes in rows", text: "node,1,2,3\na,0.5,-3.5,7.5\nb,2.5,4.5,1.5\n", options: options{SamplesIn: "columns", TimeColumns: []string{"node"}}},
	{name: "long", text: "station,time,level\na,1,0.5\na,2,-3.5\na,3,7.5\nb,1,2.5\nb,2,4.5\nb,3,1.5\n"},
}

func TestEverySpellingReadsAlike(t *testing.T) {
	run := func(all []spelling, taps, ar int, want string) {
		for _, s := range all {
			t.Run(s.name, func(t *testing.T) {
				s.options.Taps, s.options.AR = taps, ar
				r, err := openText(t, s.options, "log.csv", s.text)
				check(t, err)
				wantText(t, dump(t, r), want)
				wantWarning(t, r.Warnings(), s.warning)
			})
		}
	}
	run(longSpellings, 2, 0, longDump)
	run(wideSpellings, 0, 1, wideDump)
}

func TestLayouts(t *testing.T) {
	numbered := strings.Replace(wideDump, "a b", "1 2", 1)
	for name, c := range map[string]struct {
		options options
		files   []string
		want    string
	}{
		"a file for each node": {options{AR: 1, Column: "v"}, []string{"b.txt", "t v w\n1 2.5 0\n2 4.5 0\n3 1.5 0\n", "a.csv", "t;v\n3;7,5\n1;0,5\n2;-3,5\n"}, wideDump},
		"bare columns":         {options{AR: 1}, []string{"a.txt", "0.5\n-3.5\n7.5\n", "b.txt", "my signal\n2.5\n4.5\n1.5\n"}, wideDump},
		"bare decimal commas":  {options{AR: 1, Decimal: "comma"}, []string{"a.txt", "0,5\n-3,5\n7,5\n", "b.txt", "2,5\n4,5\n1,5\n"}, wideDump},
		"a file for each day":  {options{AR: 1, Wide: true}, []string{"2.csv", "time,b,a\n3,1.5,7.5\n", "1.csv", "time,a,b\n1,0.5,2.5\n2,-3.5,4.5\n"}, wideDump},
		"bare matrix":          {options{AR: 1}, []string{"m.txt", "0.5 2.5\n-3.5 4.5\n7.5 1.5\n"}, numbered},
		"numbered header":      {options{AR: 1}, []string{"m.csv", "time,2,1\n1,2.5,0.5\n2,4.5,-3.5\n3,1.5,7.5\n"}, numbered},
		"header given":         {options{AR: 1, Header: "yes"}, []string{"m.csv", "1,2\n0.5,2.5\n-3.5,4.5\n7.5,1.5\n"}, numbered},
		"pandas":               {options{AR: 1}, []string{"m.csv", ",0,1\n0,0.5,2.5\n1,-3.5,4.5\n2,7.5,1.5\n"}, strings.Replace(wideDump, "a b", "0 1", 1)},
		"numpy.savetxt":        {options{}, []string{"m.txt", "# node time d u1\n1.0e+00 0.0e+00 5.0e-01 2.0e+00\n2.0e+00 0.0e+00 1.5e+00 3.0e+00\n"}, "[1 2] | [0.5 1.5] [[2] [3]]"},
		"names with a hash":    {options{}, []string{"m.csv", "node,time,d,u1\n#10,1,1,2\n#9,1,3,4\n"}, "[#9 #10] | [3 1] [[4] [2]]"},
		"regressors by number": {options{}, []string{"m.csv", "u10,u2,u1,u3,u4,u5,u6,u7,u8,u9,d,time\n10,2,1,3,4,5,6,7,8,9,0,1\n"}, "[m] | [0] [[1 2 3 4 5 6 7 8 9 10]]"},
		"thousands given":      {options{Decimal: "point"}, []string{"m.csv", "time;d;u0\n1;1,234;5\n"}, "[m] | [1234] [[5]]"},
		"mark shown late":      {options{}, []string{"m.csv", "time;d;u0\n1;1,234;5\n2;0,5;6\n"}, "[m] | [1.234] [[5]] | [0.5] [[6]]"},
		"missing values": {options{Taps: 2, Missing: []string{"mq", "-999"}}, []string{"m.csv", "time,d,x\n1,mq,1\n2,,2\n3,3,-999.0\n4,n/a,4\n5,5,5\n"},
			"[m] | [NaN] [[1 0]] | [NaN] [[2 1]] | [3] [[NaN 2]] | [NaN] [[4 NaN]] | [5] [[5 4]]"},
		"missing rows": {options{AR: 1}, []string{"m.csv", "node,time,v\na,10,1\nb,10,2\na,20,3\nb,20,4\na,30,5\na,50,6\nb,50,7\n"},
			"[a b] | [1 2] [[NaN] [NaN]] | [3 4] [[1] [2]] | [5 NaN] [[3] [4]] | [NaN NaN] [[5] [NaN]] | [6 7] [[NaN] [NaN]]"},
		"missing at the top": {options{AR: 1}, []string{"m.txt", "NA\n1.5\n0.5\n"}, "[m] | [NaN] [[NaN]] | [1.5] [[NaN]] | [0.5] [[1.5]]"},
		"pandas' empty cell": {options{AR: 1}, []string{"m.csv", "v\n1.5\n\"\"\n2.5\n"}, "[m] | [1.5] [[NaN]] | [NaN] [[1.5]] | [2.5] [[NaN]]"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := openText(t, c.options, c.files...)
			check(t, err)
			wantText(t, dump(t, r), c.want)
		})
	}
}

// TestSpellingsCombine applies many quirks at once to random tables.
func TestSpellingsCombine(t *testing.T) {
	seedRapid(t)
	rapid.Check(t, func(r *rapid.T) {
		nodes, instants := rapid.IntRange(1, 4).Draw(r, "nodes"), rapid.IntRange(2, 12).Draw(r, "instants")
		separator := rapid.SampledFrom([]string{",", ";", "\t", "  ", " , "}).Draw(r, "separator")
		comma := !strings.Contains(separator, ",") && rapid.Bool().Draw(r, "decimal comma")
		layout := rapid.SampledFrom([]string{"", time.RFC3339, time.DateTime, "02.01.2006 15:04", "20060102150405"}).Draw(r, "dates")
		order := rapid.Permutation([]int{0, 1, 2, 3, 4}).Draw(r, "columns")
		line := func(cells ...string) (text string) {
			for _, c := range order {
				text += separator + cells[c]
			}
			return text[len(separator):]
		}
		clean, rows := "node,time,d,u1,u2\n", []string{}
		for i := range instants {
			for k := range nodes {
				cells := []string{fmt.Sprint("n", k), fmt.Sprint(i)}
				for range 3 {
					cells = append(cells, strconv.FormatFloat(float64(rapid.IntRange(-300, 300).Draw(r, "value"))/4, 'f', -1, 64))
				}
				clean += strings.Join(cells, ",") + "\n"
				for c := 2; comma && c < 5; c++ {
					cells[c] = strings.Replace(cells[c], ".", ",", 1)
				}
				if layout != "" {
					cells[1] = time.Date(2024, 2, 29, 20+i, 0, 0, 0, time.UTC).Format(layout)
				}
				rows = append(rows, line(cells...))
			}
		}
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\r", "\n\n", separator + "\n"}).Draw(r, "line end")
		top := rapid.SampledFrom([]string{"", "\ufeff", "Roof log\n", "# run 7, by hand; take 2\n", "Exported: 2024-03-01 10:00\n\n"}).Draw(r, "title")
		text := top + line("Node", "TIME", "d", "U1", "u2") + end + strings.Join(rapid.Permutation(rows).Draw(r, "rows"), end)
		got, err := openText(t, options{}, "log.csv", text)
		if err != nil {
			r.Fatalf("%v in\n%s", err, text)
		}
		if got, want := dump(t, got), dump(t, must(openText(t, options{}, "log.csv", clean))); got != want {
			r.Fatalf("got %s\nwant %s from\n%s", got, want, text)
		}
	})
}

func TestNanosecondStampsStayApart(t *testing.T) {
	text := "time,roof\n"
	for i := range 50 {
		text += fmt.Sprintf("%d,0.5\n", int64(1.7e18)+1000*int64(i))
	}
	fit := must(must(openText(t, options{AR: 1}, "log.csv", text)).Fit(t.Context(), rdrls.LMS{}, datasets.FitOptions{}))
	wantText(t, fmt.Sprint(fit.Instants, fit.Nodes[0].Used), "50 49")
}

func TestAColumnLeftOutOfTheRegressorIsNamed(t *testing.T) {
	const text = "node,time,d,u1,u2,bias\na,1,0.5,0.1,0.2,1\na,2,0.7,0.3,0.1,1\n"
	wantWarning(t, must(openText(t, options{}, "log.csv", text)).Warnings(), "not taken as regressors: bias")
	wantWarning(t, must(openText(t, options{Inputs: []string{"u1", "u2"}}, "log.csv", text)).Warnings(), "")
}
