package num

// Each tolerance is relative to the size of the terms that make up the quantity tested.
const (
	// TieTol is the rounding error up to which a value or slope counts as zero. It is some
	// two hundred rounding steps, which allows for the pivots between two checkpoints.
	TieTol = 5e-14
	// MergeTol is the relative distance in λ below which transitions count as simultaneous.
	// It is well above TieTol, so that rounding does not split one tie into several.
	MergeTol = 1e-12
	// FlatTol is the curvature below which a direction counts as flat, and a basis as
	// singular. A sum that has cancelled so far has at most four digits left.
	FlatTol = 1e-12
)
