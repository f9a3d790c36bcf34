// Package datasets reads recorded samples and networks as people and instruments
// save them, runs algorithms on them, and writes results for other programs.
//
// [Open] reads a recording, [Recording.LoadNetwork] its network, and [Recording.Fit] runs an
// algorithm on them. [SaveFit], [SaveResult] and [SavePlan] write files.
//
// Every file is written whole or not at all. docs/data.md describes the formats.
package datasets
