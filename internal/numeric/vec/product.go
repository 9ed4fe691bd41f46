package vec

// A tile is the part of a matrix product that is held in registers.
const (
	TileRows = 12
	TileCols = 4
)

// Product sets c to the product of a, which is rows × depth, and b, which is depth × cols.
// Rows and cols must be multiples of a tile's, and depth must be positive.
//
// Unlike the other kernels it takes c and a by columns: those of c are rows apart, and those of a a stride apart.
// B is cut into strips of TileCols columns, and each strip is stored by rows.
func Product(c, a []float64, stride int, b []float64, rows, cols, depth int) {
	if rows%TileRows != 0 || cols%TileCols != 0 || depth <= 0 {
		panic("vec: a product is not of whole tiles")
	}
	c, a, b = c[:rows*cols:len(c)], a[:(depth-1)*stride+rows:len(a)], b[:depth*cols:len(b)]
	for i := 0; i < rows; i += TileRows {
		for j := 0; j < cols; j += TileCols {
			tile(c[j*rows+i:], rows, a[i:], stride, b[j*depth:(j+TileCols)*depth])
		}
	}
}

func plainTile(c []float64, rows int, a []float64, stride int, b []float64) {
	for i := 0; i < TileRows; i += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for k := range len(b) / TileCols {
			x, y, row := a[k*stride+i], a[k*stride+i+1], (*[TileCols]float64)(b[k*TileCols:])
			s0, s1, s2, s3 = s0+x*row[0], s1+x*row[1], s2+x*row[2], s3+x*row[3]
			t0, t1, t2, t3 = t0+y*row[0], t1+y*row[1], t2+y*row[2], t3+y*row[3]
		}
		c[i], c[rows+i], c[2*rows+i], c[3*rows+i] = s0, s1, s2, s3
		c[i+1], c[rows+i+1], c[2*rows+i+1], c[3*rows+i+1] = t0, t1, t2, t3
	}
}
