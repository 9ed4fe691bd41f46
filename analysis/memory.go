package analysis

// The parts of the estimates, in bytes. A coupling is one entry of one tone's
// crosstalk matrix, and a cell is one line on one tone.
const (
	// The model holds a number per coupling, and four per cell.
	modelPerCoupling, modelPerCell = 8, 32
	// A trace holds the tableaux, at a number per coupling, and the path, at two
	// numbers per line and transition. Masked binders have up to a transition per cell.
	// The search for remedies has tableaux of its own.
	tracePerCoupling = 28
	// The solutions, the watch lists and the rows of allocation.csv grow with the cells.
	tracePerCell = 600
	// Lines are raised alone on copies of the tableaux, a few at a time and within a bound of their own.
	alonePerCoupling, mostAlone = 40, 400e6
	// programBytes is for the program itself and its plots.
	programBytes = 100 << 20
)

// ModelMemory estimates the bytes that a program needs to hold the model of so many lines and tones.
func ModelMemory(lines, tones int) int64 {
	cells := int64(lines) * int64(tones)
	return programBytes + cells*(modelPerCell+modelPerCoupling*int64(lines))
}

// Memory estimates the peak bytes of a program that calls [Run] on a model of so many lines and tones, and writes the report.
func Memory(lines, tones int) int64 {
	cells := int64(lines) * int64(tones)
	couplings := cells * int64(lines)
	return ModelMemory(lines, tones) + cells*tracePerCell + couplings*tracePerCoupling + min(mostAlone, couplings*alonePerCoupling)
}
