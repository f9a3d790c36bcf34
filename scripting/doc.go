// Package scripting interprets Go: inputs typed at a prompt or in a notebook, and scripts.
//
// Code either behaves as compiled Go does, or is refused with its position, the reason and a way
// forward. It runs with the rights of the process; nothing here is a sandbox.
//
// A [Session] evaluates inputs one after another and keeps their declarations and variables.
// [Run] runs a whole script, and [Script.Program] rewrites one for the Go toolchain.
package scripting
