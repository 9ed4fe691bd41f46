// Package robust answers an engineer's questions from a traced path: how much
// noise each line can take, which tones give way first, what adapting is worth,
// and how much extra power would restore a line.
package robust
