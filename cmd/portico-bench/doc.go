// Package bench holds the benchmarks of `make bench`. They measure the built binary from
// outside, on loopback, and need Linux. docs/performance.md has their method and results.
package bench
