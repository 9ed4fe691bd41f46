// Package diagnose says what is wrong with a measured line: the length and the
// bridged taps that explain its Hlog, the narrow peaks in its noise, and what
// each fault costs in rate. docs/reference/diagnosis.md gives the method and its limits.
package diagnose
