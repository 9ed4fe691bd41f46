// Package capture reads what DSL modems report of a line: Hlog, QLN, SNR and bits by tone,
// the band plan, and the rates, margin and power that the modem shows.
//
// [Read] recognises a format by its content. Each format has a small reader, which only collects lists and figures.
// The steps that follow are shared: they settle the standard, decode codes and markers, find lists that are
// cut off or wrongly grouped, keep the tones of one direction, and warn of what is implausible.
// A status text has figures and no lists. One table of labels reads those of most modems.
// docs/reference/captures.md describes the formats.
package capture
