package datasets_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets"
)

type links = datasets.NetworkOptions

// recordingOf has the given nodes, in that order of columns.
func recordingOf(t testing.TB, names string) *datasets.Recording {
	t.Helper()
	return must(openText(t, options{AR: 1}, "log.csv", "time,"+names+"\n1"+strings.Repeat(",0.5", strings.Count(names, ",")+1)+"\n"))
}

const chain = "[[0 1] [1 2] [2 3]]"

var chainSpellings = []struct {
	name, nodes, text, warning string
	options                    links
}{
	{name: "edges", text: "source,target\na,b\nc,b\nc,d\n"},
	{name: "bare edges", text: "c d\nb a\nb c\nb c\na a\n"},
	{name: "edges in capitals", text: "\ufeffLinks of the roof\r\n\r\nID;TO;FROM;\r\n1;A;B;\r\n2;B;C;\r\n3;C;D;\r\n"},
	{name: "edges under any header", text: "von,nach\na,b\nb,c\nc,d\n", warning: "line 1 names no node"},
	{name: "weights", text: "from,to,weight\na,b,0.5\nb,c,2\nc,d,1\na,d,0\n", warning: "its weights say only"},
	{name: "a third column", text: "a b 9\nb c 173\nc d 0\n", warning: "the rest ignored"},
	{name: "NetworkX", text: "a b {}\nb c {'weight': 2, 'hue': 'red'}\nc d {}\n"},
	{name: "SNAP", nodes: "0,1,2,3", text: "# Nodes: 4\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n2\t3\n"},
	{name: "numbers saved as floats", nodes: "01,02,03,04", text: "1.0e+00 2.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n"},
	{name: "edges from pandas", nodes: "0,1,2,3", text: ",0,1\n0,2,3\n1,0,1\n2,2,1\n"},
	{name: "nodes named like a header", nodes: "node1,node2,node3,node4", text: "node1,node2\nnode2,node3\nnode3,node4\n"},
	{name: "numbered from 0", nodes: "n4,n3,n2,n1", text: "0,1\n1,2\n2,3\n", warning: "from 0 up, they were taken as n1, n2, n3, n4"},
	{name: "numbers named", text: "1 4\n4 2\n2 3\n", options: links{Nodes: []string{"a", "c", "d", "b"}}},
	{name: "unknown dropped", text: "a,b\nb,c\nc,d\nd,e\n", options: links{DropUnknown: true}, warning: "no data: e"},
	{name: "matrix", text: "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n", warning: "taken as a, b, c, d"},
	{name: "matrix of weights", nodes: "s10,s2,s1,s3", text: "0,5;0,5;0;0\n0,5;0,25;0,25;0\n0;0,25;0,5;0,25\n0;0;0,25;0,75\n", warning: "its weights", options: links{Nodes: []string{"s1", "s2", "s3", "s10"}}},
	{name: "matrix by number", nodes: "n2,n1,n4,n3", text: "My graph\n1,1,0,0\n1,1,1,0\n0,1,1,1\n0,0,1,1\n", warning: "taken as n1, n2, n3, n4, and not in the data's order (n2, n1, n4, n3)"},
	{name: "matrix in the data's order", nodes: "n1,n2,n3,n4", text: "1,1,0,0\n1,1,1,0\n0,1,1,1\n0,0,1,1\n"},
	{name: "matrix with names", text: ",D,C,B,A\nb,0,1,0,1\na,0,0,1,0\nc,1,0,1,0\nd,0,1,0,0\n"},
	{name: "matrix with blanks", text: "node,a,b,c,d\na,,1,,\nb,1,,1,\nc,,1,,1\nd,,,1,\n"},
	{name: "matrix with a header", text: "b,a,c,d\n0,1,1,0\n1,0,0,0\n1,0,0,1\n0,0,1,0\n"},
	{name: "matrix from R", text: "a b c d\na FALSE TRUE FALSE FALSE\nb TRUE FALSE TRUE FALSE\nc FALSE TRUE FALSE TRUE\nd FALSE FALSE TRUE FALSE\n"},
	{name: "matrix from pandas", nodes: "0,1,2,3", text: ",0,1,2,3\n0,0,1,0,0\n1,1,0,1,0\n2,0,1,0,1\n3,0,0,1,0\n"},
	{name: "radius", text: "Y;Name;X\n0;d;0,3\n0;a;0\n0;b;0,1\n0;c;0,2\n", options: links{Radius: 0.1}},
	{name: "nearest", text: "a 0 0\nb 1 0\nc 3 0\nd 7 0\n", options: links{Nearest: 1}},
	{name: "nearest with ties", text: "node,x,y,z\nb,0,0,1\nc,0,0,2\na,0,0,0\nd,0,0,3\n", options: links{Nearest: 1}},
	{name: "nearest among those with data", text: "node,x,y\na,0,0\nb,1,0\nc,3,0\nd,7,0\ne,7.1,0\n", options: links{Nearest: 1, DropUnknown: true}, warning: "no data: e"},
	// At 60° north a degree of longitude is 55.6 km, and these straddle the date line.
	{name: "on Earth", text: "station,lat,lon\na,60,178.5\nb,60,179.5\nc,60,-179.5\nd,60,-178.5\n", options: links{Radius: 55.7}},
	{name: "bare positions", nodes: "1,2,3,4", text: "0.5 0\n1.5 0\n2.5 0\n3.5 0\n", options: links{Radius: 1}},
}

func TestEveryNetworkSpellingReadsAlike(t *testing.T) {
	for _, c := range chainSpellings {
		t.Run(c.name, func(t *testing.T) {
			if c.nodes == "" {
				c.nodes = "a,b,c,d"
			}
			graph, err := recordingOf(t, c.nodes).LoadNetwork(write(t, "net.txt", c.text), c.options)
			check(t, err)
			wantText(t, fmt.Sprint(graph.Network.Edges()), chain)
			wantWarning(t, graph.Warnings, c.warning)
		})
	}
}

func TestNetworksOnTheirOwn(t *testing.T) {
	for text, want := range map[string]string{
		"n10,n9\nn9,n1\n":          "[n1 n9 n10] [[0 1] [1 2]]",
		"from,to\nx,y\nz,z\n":      "[x y z] [[0 1]]",
		"i j\n0 1\n0 2\n":          "[0 1 2] [[0 1] [0 2]]",
		"1 2\n2 3\n":               "[1 2 3] [[0 1] [1 2]]",
		"0 1\n1 0\n":               "[1 2] [[0 1]]",
		"1 2 1\n2 3 1\n3 1 1\n":    "[1 2 3] [[0 1] [0 2] [1 2]]",
		"0 1 0.5\n1 2 0.3\n":       "[0 1 2] [[0 1] [1 2]]",
		"0 0 1\n0 0 1\n1 1 0\n":    "[1 2 3] [[0 2] [1 2]]",
		"New York,Lima\nLima,Oslo": "[Lima New York Oslo] [[0 1] [0 2]]",
	} {
		graph, err := datasets.LoadNetwork(write(t, "net.txt", text), links{})
		check(t, err)
		wantText(t, fmt.Sprint(graph.Nodes, graph.Network.Edges()), want)
	}
	// London and Paris are 343.6 km apart.
	cities := write(t, "net.csv", "name,latitude,longitude\nLondon,51.5074,-0.1278\nParis,48.8566,2.3522\n")
	for radius, want := range map[float64]string{343: "[]", 344: "[[0 1]]"} {
		wantText(t, fmt.Sprint(must(datasets.LoadNetwork(cities, links{Radius: radius})).Network.Edges()), want)
	}
}

func TestNetworkFaultsAreNamed(t *testing.T) {
	const square = "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n"
	for _, c := range []struct {
		nodes, text string
		options     links
		want        string
	}{
		{"a,b", "a,b\nb,z\n", links{}, `net.txt, line 2 has the unknown node "z", where the data have a, b; correct it, or add --drop-unknown`},
		{"a,b,c", "a,b\n", links{}, "lacks 1 node of the data: c"},
		{"1,2,3", "0 1\n1 2\n", links{}, `unknown node "0"`},
		{"n1,n2,n3", "1 2\n", links{}, "add --numbered-from 0 or --numbered-from 1"},
		{"d,c,b,a", square, links{}, "list them with --network-nodes"},
		{"a,b,c", square, links{}, "has 4 nodes but the data have 3"},
		{"a,b,c,d", strings.Replace(square, "0 1 0 0", "0 1 0 1", 1), links{}, "links 1 to 4 but not 4 to 1"},
		{"a,b,c,d", strings.Replace(square, "1 0 1 0", "1 0 l 0", 1), links{}, `line 2, column 3: "l" is not a number`},
		{"a,b,c,d", strings.ReplaceAll(square, "1", "-1"), links{}, "has -1 in row 1, column 2"},
		{"a,b,c,d", square[8:], links{}, "must be square"},
		{"a,b,c", ",a,b,c\na,0,1,0\nb,1,0,1\nz,0,1,0\n", links{}, `a row for "z" but no column`},
		{"1,2,3", "1 2 3\n2 3 1\n3 1 2\n", links{}, "--network-format matrix or --network-format edges"},
		{"a,b,c", "a b c\nb c\n", links{}, "lists of neighbours"},
		{"a,b", "node,x,y\na,0,0\nb,1,1\n", links{}, "holds positions; say which nodes to link with --radius R or --nearest K"},
		{"a,b", "a,0.5,0\nb,1.5,1\n", links{}, "if these are positions"},
		{"a,b", "a,b\n", links{Radius: 1}, "does not clearly hold positions"},
		{"a,b", "node,x,y\na,0,0\nb,1,\n", links{Radius: 1}, "line 3, column 3"},
		{"a,b", "node,x,y\na,0,0\nb,1,1\na,2,2\n", links{Radius: 1}, `line 4 gives the node "a" twice`},
		{"a,b", "node,lat,lon\na,120,0\nb,1,1\n", links{Radius: 1}, "not in degrees"},
		{"a,b", "a,b\n", links{Radius: 1, Nearest: 1}, "only one of"},
		{"a,b", "# nothing\n", links{}, "only comments"},
	} {
		t.Run(c.want, func(t *testing.T) {
			wantError(t, second(recordingOf(t, c.nodes).LoadNetwork(write(t, "net.txt", c.text), c.options)), c.want)
		})
	}
	graph := must(recordingOf(t, "n1,n2,n3").LoadNetwork(write(t, "net.txt", "1 2\n"), links{NumberedFrom: "0"}))
	wantText(t, fmt.Sprint(graph.Network.Edges()), "[[1 2]]")
}
