// Package store keeps a study's draws in a folder, so that memory does not grow
// with their number, a killed run can resume, and shards can be merged.
//
// [Run] gathers draws in the folder's study.journal, and [Merge] joins those of
// several folders. Each returns a [Source], which gives the draws to
// study.Summarise and writes them as draws.csv and study.json.
//
// Draws that another version made are used only once study.Confirm has found
// that the model is the same. Columns are read by name, so that version may have
// recorded fewer measures or more. A study keeps those that all its draws have.
//
// The caller sees to it that only one run writes a folder at a time.
package store
