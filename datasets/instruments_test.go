package datasets_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
)

const loggedRows = 60

// reading is what the invented instruments measure, on channel k.
func reading(k, i int) float64 {
	return math.Round(100*(12+float64(3*k)+2*math.Sin(0.4*float64(i)+float64(k))+0.3*math.Sin(float64(i*i)))) / 100
}

// logged writes rows from a pattern, in which {a}, {b} and {c} are the readings, {n} counts from 1, {s} is
// seconds, {e} seconds since 1970 and any other braces hold a layout of time. The rows pass into a new year.
func logged(pattern string, step time.Duration) (rows []string) {
	start := time.Date(2030, 12, 31, 23, 0, 0, 0, time.UTC)
	if step >= time.Hour {
		start = start.Add(-23*time.Hour - 12*step)
	}
	for i := range loggedRows {
		now, row := start.Add(time.Duration(i)*step), ""
		for at, part := range strings.Split(strings.ReplaceAll(pattern, "}", "{"), "{") {
			switch {
			case at%2 == 0:
				row += part
			case part == "a" || part == "b" || part == "c":
				row += fmt.Sprint(reading(int(part[0]-'a'), i))
			case part == "n":
				row += fmt.Sprint(i + 1)
			case part == "s":
				row += fmt.Sprint(now.Sub(start).Seconds())
			case part == "e":
				row += fmt.Sprint(now.Unix())
			default:
				row += now.Format(part)
			}
		}
		rows = append(rows, row+"\n")
	}
	return rows
}

func oldestFirst(pattern string) string { return strings.Join(logged(pattern, 10*time.Minute), "") }

func newestFirst(pattern string, step time.Duration) string {
	rows := logged(pattern, step)
	slices.Reverse(rows)
	return strings.Join(rows, "")
}

// idle never adapts.
type idle struct{}

func (idle) Name() string { return "idle" }

func (idle) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(int, []float64, []float64, float64) {}), nil
}

// wantReadings checks the nodes that are fitted, and that each got its channel's readings in order.
func wantReadings(t *testing.T, r *datasets.Recording, nodes string) *datasets.Fit {
	t.Helper()
	// With weights that stay at zero, the errors are the readings.
	fit := fitOf(t, r, idle{}, datasets.FitOptions{})
	var names []string
	for k, n := range fit.Nodes {
		var want []float64
		for i := 1; i < loggedRows; i++ {
			want = append(want, reading(k, i))
		}
		if names = append(names, n.Name); !t.Failed() {
			wantClose(t, r.String(), n.Errors[1:], want, 1e-12)
		}
	}
	wantText(t, strings.Join(names, " "), nodes)
	return fit
}

func TestFilesAsInstrumentsSaveThem(t *testing.T) {
	const minutes, hour, day = 10 * time.Minute, time.Hour, 24 * time.Hour
	for _, c := range []struct {
		name, text, nodes, warning string
		options                    options
	}{
		{name: "numbers as names", text: "804113,812957,819340\n" + oldestFirst("{a},{b},{c}"), nodes: "804113 812957 819340", warning: "taken as the nodes' numbers"},
		{name: "numbers as names beside dates", text: ",400001,400017\n" + oldestFirst("{2006-01-02 15:04:05},{a},{b}"), nodes: "400001 400017", warning: "taken as the nodes' numbers"},
		{name: "small numbers as names", text: "timestamp,7,31\n" + oldestFirst("{e},{a},{b}"), nodes: "7 31"},
		{
			name: "commented names and units, newest first", nodes: "log", options: options{Column: "WTMP"},
			text: "#YY  MM DD hh mm WSPD GST  ATMP  WTMP  VIS\n#yr  mo dy hr mn m/s  m/s  degC  degC  nmi\n" + newestFirst("{2006 01 02 15 04} {b} {c} {b} {a} MM", minutes),
		},
		{
			name: "the same by number", nodes: "log", options: options{Column: "9", Missing: []string{"MM"}},
			text: "#YY  MM DD hh mm WSPD GST  ATMP  WTMP  VIS\n#yr  mo dy hr mn m/s  m/s  degC  degC  nmi\n" + newestFirst("{2006 01 02 15 04} {b} {c} {b} {a} MM", minutes),
		},
		{name: "commented names and odd units", text: "# a tide gauge\n# when,level,flow\n# utc,fathoms,knots\n" + oldestFirst("{2006-01-02T15:04},{a},{b}"), options: options{Column: "level"}, nodes: "log"},
		{name: "time in bare columns", text: newestFirst("{2006 1 2 15 4} {a} {b}", minutes), nodes: "6 7", warning: "has its time in several columns"},
		{name: "time in numbered columns", text: newestFirst("{a} {06 1 2 15 4}", minutes), options: options{TimeColumns: []string{"2", "3", "4", "5", "6"}, DateOrder: "ymd"}, nodes: "log"},
		{name: "two-digit years", text: "YY MM DD hh mm v\n" + newestFirst("{06 01 02 15 04} {a}", minutes), nodes: "log"},
		{name: "day before month", text: "day,month,year,v\n" + newestFirst("{2,1,2006},{a}", day), nodes: "log"},
		{name: "parts in another language", text: "Jahr;Monat;Tag;Stunde;Wert\n" + newestFirst("{2006;1;2;15};{a}", hour), nodes: "log", warning: "has its time in several columns"},
		{name: "day first in another language", text: "dia,mes,ano,hora,valor\n" + newestFirst("{2,1,2006,15},{a}", hour), options: options{Column: "valor"}, nodes: "log", warning: "has its time in several columns"},
		{name: "day of the year", text: "year,doy,hhmm,v\n" + newestFirst("{2006,002,1504},{a}", minutes), nodes: "log"},
		{name: "date and hour in digits", text: "# STN,YYYYMMDD,   HH,    T\n#\n" + newestFirst("  260,{20060102},   {15},  {a}", hour), options: options{Column: "T"}, nodes: "log"},
		{name: "hour joined to the date", text: "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor\n" + newestFirst("   44;{2006010215};    3;  {a};eor", hour), options: options{Column: "TT_TU"}, nodes: "log"},
		{name: "stamps in digits", text: "TIMESTAMP_START,TA,RH\n" + newestFirst("{200601021504},{a},{b}", minutes), options: options{Column: "TA"}, nodes: "log"},
		{name: "clock with dots", text: "Date;Time;Temp;;\n" + strings.ReplaceAll(newestFirst("{02/01/2006};{15:04:05};{a};;", hour), ":", ".") + ";;;;\n", nodes: "log"},
		{name: "date and clock with dots", text: "when,v\n" + newestFirst("{2006-01-02 15.04.05},{a}", minutes), nodes: "log"},
		{name: "seconds since 1970 under any name", text: "unix,v\n" + newestFirst("{e},{a}", minutes), nodes: "log", warning: "taken as the time"},
		{name: "counter and empty columns", text: "created_at,entry_id,field1,field2,latitude,status\n" + oldestFirst("{2006-01-02 15:04:05} UTC,{n},{a},{b},,"), nodes: "field1 field2", warning: "left out: latitude, status"},
		{name: "a zone's name", text: "created_at,field1\n" + oldestFirst("{2006-01-02 15:04:05} CET,{a}"), nodes: "log"},
		{name: "nodes under an unknown name", text: "entity_id,state,last_changed\n" + oldestFirst("s.a,{a},{2006-01-02T15:04:05Z}") + oldestFirst("s.b,{b},{2006-01-02T15:04:05Z}"), nodes: "s.a s.b", warning: "nodes in entity_id"},
		{name: "numbered nodes under an unknown name", text: "Zeit,Messstelle,Wert\n" + oldestFirst("{2006-01-02 15:04},17,{a}\n{2006-01-02 15:04},23,{b}"), nodes: "17 23", warning: "nodes in Messstelle"},
		{name: "bare date, clock and node", text: oldestFirst("{2006-01-02 15:04:05} {n} 1 {a} {c}\n{2006-01-02 15:04:05} {n} 2 {b} {c}"), options: options{Column: "5"}, nodes: "1 2", warning: "nodes in column 4"},
		{name: "notes on the left", text: "Record Length,60,,0,12,\nSample Interval,600,,600," + fmt.Sprint(reading(0, 1)) + ",\n" + strings.Join(logged(",,,{s},{a},", minutes)[2:], ""), nodes: "log", warning: "notes beside the table"},
		{
			name: "notes on the right", nodes: "p q", warning: "notes beside the table",
			text: "time,p,q,,Operator,Kim\n0,12,16,,Gain,20\n" + strings.Join(logged("{s},{a},{b},,,", minutes)[1:], ""),
		},
		{name: "notes with no gap", text: "Length,60,points,0,12\nInterval,600,s,600," + fmt.Sprint(reading(0, 1)) + "\n" + strings.Join(logged(",,,{s},{a}", minutes)[2:], ""), nodes: "log", warning: "notes beside the table"},
		{name: "settings in the header", text: "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6e-03,1e-05\n" + oldestFirst("{n},{a},{b},"), nodes: "CH1 CH2", warning: "left out: Start, Increment"},
		{name: "numbered channels above units", text: "x-axis,1,2\nsecond,Volt,Volt\n" + oldestFirst("{s},{a},{b}"), nodes: "1 2", warning: "skipped as part of the header"},
		{
			name: "details above", nodes: "CH1 CH2",
			text: "Model,DS-9\nFirmware,1.2\n\nSample Interval,600,600\nRecord Length,60,60\nProbe,10,10\nTIME,CH1,CH2\n" + oldestFirst("{s},{a},{b}"), warning: "above the header",
		},
		{
			name: "a station's own table above", nodes: "rain temp", warning: "above the header",
			text: "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.52,13.41,38.0,0,GMT\n\ntime,rain,temp\n" + oldestFirst("{2006-01-02T15:04},{a},{b}"),
		},
		{
			name: "details, and a last column that rows lack", nodes: "beam deck", warning: "left out: X_Value, Comment",
			text: "Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\t\nChannels\t2\t\t\nSamples\t60\t60\t\nX0\t0.0\t0.0\t\nDelta_X\t0.5\t0.5\t\n***End_of_Header***\t\t\t\nX_Value\tbeam\tdeck\tComment\n" + oldestFirst("\t{a}\t{b}"),
		},
		{
			name: "four rows of header", nodes: "AirT BattV", warning: "skipped as part of the header",
			text: "\"TOA5\",\"roof\",\"CR6\",\"1234\",\"Std.9\",\"CPU:a.cr6\",\"567\",\"Ten\"\n\"TIMESTAMP\",\"RECORD\",\"AirT\",\"BattV\"\n\"TS\",\"RN\",\"Deg C\",\"Volts\"\n\"\",\"\",\"Avg\",\"Min\"\n" + oldestFirst(`"{2006-01-02 15:04:05}",{n},{a},{b}`),
		},
		{
			name: "a row of formats", nodes: "01646500", options: options{Column: "flow"}, warning: "skipped as part of the header",
			text: "# a river\n#\nagency_cd\tsite_no\tdatetime\ttz_cd\tflow\tflow_cd\n5s\t15s\t20d\t6s\t14n\t10s\n" + oldestFirst("GOV\t01646500\t{2006-01-02 15:04}\tEST\t{a}\tP"),
		},
		{
			name: "events between samples", nodes: "log", options: options{Column: "Temp"},
			text: "\"Plot Title: 17\"\n\"#\",\"Date Time, GMT-05:00\",\"Temp, °C (LGR S/N: 17)\",Coupler\n0,12/31/2030 10:58:13 PM,,Logged\n" + oldestFirst("{n},{01/02/2006 03:04:05 PM},{a},") + "61,01/01/2031 08:51:07 AM,,Stopped\n",
		},
		{name: "several columns", text: "time,T1,power,T2\n" + oldestFirst("{s},{a},{c},{b}"), options: options{Column: "T1,T2"}, nodes: "T1 T2"},
		{name: "several columns of each node", text: "time,node,p,q,r\n" + oldestFirst("{s},n,{a},{c},{b}"), options: options{Column: "p,r"}, nodes: "n/p n/r"},
		{name: "a line of dashes", text: "Date       Time   left  right\n---------- -----  ----- -----\n" + oldestFirst("{2006-01-02 15:04}  {a} {b}"), nodes: "left right", warning: "skipped as part of the header"},
		{name: "a summary below", text: "time,p,q\n" + oldestFirst("{s},{a},{b}") + "\nEnd of data\nExported by LogView\n", nodes: "p q", warning: "skipped"},
		{name: "names of months", text: "Year,Month,Day,v\n" + newestFirst("{2006,Jan,2},{a}", day), nodes: "log"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.options.AR = 1
			r, err := openText(t, c.options, "log.csv", c.text)
			check(t, err)
			warnings := wantReadings(t, r, c.nodes).Warnings
			wantWarning(t, warnings[:len(warnings)-1], c.warning) // the last is about the idle algorithm's errors
		})
	}
}

func TestSensorsThatTakeTurnsAreWarnedOf(t *testing.T) {
	for _, rows := range []string{"{s},3,{a}\n{s}.5,7,{b}", "{s},left,{a}\n{s}.5,right,{b}"} {
		r := must(openText(t, options{AR: 1, Column: "v"}, "log.csv", "time,address,v\n"+strings.Join(logged(rows, time.Second), "")))
		wantWarning(t, r.Warnings(), `add --node-column "address"`)
	}
}

func TestMarkersAreToldFromReadings(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	level := func(i int) float64 { return reading(0, i) }
	audio := func(i int) float64 { return math.Round(3000*math.Sin(0.21*float64(i)) + 200*rng.NormFloat64()) }
	impulsive := func(int) float64 { return rng.NormFloat64() / rng.NormFloat64() }
	for _, c := range []struct {
		name   string
		signal func(i int) float64
		value  float64
		every  int
		warned bool
	}{
		{"low", level, -200, 50, true}, {"high", level, 99, 50, true}, {"most of the rows", level, -200, -10, true}, {"once", level, -9999, 300, true},
		{"unusual", level, 85, 50, true}, {"zero", func(i int) float64 { return 273 + level(i) }, 0, 50, true}, {"among impulses", impulsive, -200, 50, true},
		{"in audio", audio, -999, 50, false}, {"impulses alone", impulsive, 0.5, 300, false},
		{"saturation", func(int) float64 { return max(-1, min(1, rng.NormFloat64())) }, 1, 50, false},
		{"humidity", func(i int) float64 { return math.Round(level(i) + 84) }, 99, 50, false},
		{"rain", func(int) float64 { return math.Round(max(0, 10*rng.NormFloat64()-12)) / 10 }, 0, 50, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			text, want := "time,v\n", ""
			for i := 1; i <= 500; i++ {
				value := c.signal(i)
				if (i%c.every == 0) == (c.every > 0) {
					value = c.value
				}
				text += fmt.Sprintf("%d,%.3f\n", i, value)
			}
			if c.warned {
				want = fmt.Sprint("--missing=", c.value, " ")
			}
			wantWarning(t, must(openText(t, options{AR: 1}, "log.csv", text)).Warnings(), want)
		})
	}
}

func TestAnEmptyColumnRelaysOnlyIfTheNetworkLinksIt(t *testing.T) {
	r := must(openText(t, options{AR: 1}, "log.csv", "time,a,b,c\n"+oldestFirst("{s},{a},,{b}")))
	for network, want := range map[string]string{"a,b\nb,c\n": "3 [[0 1] [1 2]]", "a,b\nb,c\na,c\n": "2 [[0 1]]", "a,c\n": "2 [[0 1]]", "a,c\nb,b\n": "2 [[0 1]]"} {
		graph := must(r.LoadNetwork(write(t, "edges.csv", "source,target\n"+network), links{}))
		fit := fitOf(t, r, rdrls.RLS{}, datasets.FitOptions{Network: graph.Network})
		wantText(t, fmt.Sprint(len(fit.Nodes), fit.Network.Edges()), want)
	}
}

func TestDistancesChooseTheLinks(t *testing.T) {
	four := recordingOf(t, "7101,7102,7105,7109")
	var rows string
	for p, from := range four.Nodes() {
		for q, to := range four.Nodes() {
			rows += fmt.Sprintf("%s,%s,%.1f\n", from, to, 500.5*math.Abs(float64(p-q)))
		}
	}
	for _, header := range []string{"", "from,to,cost\n", "source,target,Distance (m)\n"} {
		for _, o := range []links{{Radius: 600}, {Nearest: 1}} {
			wantText(t, fmt.Sprint(must(four.LoadNetwork(write(t, "pairs.csv", header+rows), o)).Network.Edges()), chain)
		}
	}
}

func TestBareDegreesAreWarnedOf(t *testing.T) {
	four := recordingOf(t, "a,b,c,d")
	degrees := "a,48.1,-122.3\nb,48.112,-122.296\nc,48.124,-122.292\nd,48.136,-122.288\n"
	wantWarning(t, must(four.LoadNetwork(write(t, "places.csv", degrees), links{Nearest: 1})).Warnings, "add the header node,lat,lon")
	named := must(four.LoadNetwork(write(t, "places.csv", "node,lat,lon\n"+degrees), links{Radius: 2}))
	wantText(t, fmt.Sprint(named.Network.Edges(), named.Warnings), chain+" []")
}
