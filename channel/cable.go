package channel

import (
	"math"
	"math/cmplx"
)

// A Cable is a model of one twisted pair. Implementations must be comparable.
type Cable interface {
	// Primary returns the series impedance and shunt admittance per metre.
	Primary(hz float64) (series, shunt complex128)
}

// BT0 is the BT0 (RLCG) cable model. Its parameters are per km, in ohm,
// henry, farad, siemens and hertz.
type BT0 struct {
	Roc, Ac         float64 // R = (Roc⁴ + Ac f²)^¼
	L0, LInf, B, Fm float64 // L = (L0 + LInf x)/(1 + x), x = (f/Fm)^B
	CInf, C0, Ce    float64 // C = CInf + C0 f^-Ce
	G0, Ge          float64 // G = G0 f^Ge
}

// Primary implements [Cable].
func (c BT0) Primary(hz float64) (series, shunt complex128) {
	w := 2 * math.Pi * hz
	r := math.Sqrt(math.Sqrt(c.Roc*c.Roc*c.Roc*c.Roc + c.Ac*hz*hz))
	x := math.Pow(hz/c.Fm, c.B)
	l := (c.L0 + c.LInf*x) / (1 + x)
	capacitance := c.CInf + c.C0*math.Pow(hz, -c.Ce)
	g := c.G0 * math.Pow(hz, c.Ge)
	return complex(r/1e3, w*l/1e3), complex(g/1e3, w*capacitance/1e3)
}

// TNO is the TNO/EAB cable model made for G.fast. Its parameters are per metre.
type TNO struct {
	Z0, Eta, Rs0   float64 // impedance, velocity over c, DC resistance
	QL, QH, QX, QY float64 // shape of the series impedance
	QC, Phi, Fd    float64 // shape of the shunt admittance
}

// Primary implements [Cable].
func (c TNO) Primary(hz float64) (series, shunt complex128) {
	const lightSpeed, mu0 = 3e8, 4e-7 * math.Pi
	re := func(x float64) complex128 { return complex(x, 0) }
	w, v := 2*math.Pi*hz, c.Eta*lightSpeed
	qs := 1 / (c.QH * c.QH * c.QL)
	s := complex(0, w*mu0/(c.QH*c.QH*4*math.Pi*c.Rs0))
	skin := cmplx.Sqrt(re(qs*qs*c.QX*c.QX) + 2*s*(re(qs*qs)+s*re(c.QY))/(re(qs*qs/c.QX)+s*re(c.QY)))
	series = complex(0, w*c.Z0/v) + re(c.Rs0)*(re(1-qs*c.QX)+skin)
	dielectric := cmplx.Pow(complex(1, hz/c.Fd), re(-2*c.Phi/math.Pi))
	shunt = complex(0, w/(v*c.Z0)) * (re(1-c.QC)*dielectric + re(c.QC))
	return series, shunt
}

var cables = []struct {
	name  string
	cable Cable
}{
	{"awg24", BT0{174.55888, 0.053073481, 617.29539e-6, 478.97099e-6, 1.1529766, 553760, 50e-9, 0, 0, 234.87476e-15, 1.38}},
	{"awg26", BT0{286.17578, 0.14769620, 675.36888e-6, 488.95186e-6, 0.92930728, 806338.63, 49e-9, 0, 0, 43e-9, 0.70}},
	{"bt-dwug", BT0{179, 0.03589, 695e-6, 585e-6, 1.2, 1e6, 55e-9, 1e-9, 0.1, 0.5e-9, 1.033}},
	{"cad55", BT0{187.0831, 0.0457, 655.53e-6, 509.73e-6, 1.0142, 812410, 45.578e-9, -0.069514e-9, -0.15, 1.0486e-10, 1.15}},
	{"b05a", TNO{105.0694, 0.6976, 0.1871, 1.5315, 0.7415, 1, 0, 1.0016, -0.2356, 1}},
	{"cat5", TNO{98, 0.690464, 0.1659, 2.15, 0.85945, 0.5, 0.722636, 0, 0.973846e-3, 1}},
	{"t05u", TNO{125.636455, 0.729623, 0.18, 1.66605, 0.74, 0.848761, 1.207166, 0, 1.762056e-3, 1}},
	{"t05b", TNO{132.348256, 0.675449, 0.1705, 1.789725, 0.725776, 0.799306, 1.030832, 0, 0.005222e-3, 1}},
	{"t05h", TNO{98.369783, 0.681182, 0.1708, 1.7, 0.65, 0.777307, 1.5, 0, 3.02393e-3, 1}},
}

// CableNames lists the built-in cables.
func CableNames() []string {
	names := make([]string, len(cables))
	for i, c := range cables {
		names[i] = c.name
	}
	return names
}

// CableByName returns the built-in cable with one of the [CableNames].
func CableByName(name string) (Cable, bool) {
	for _, c := range cables {
		if c.name == name {
			return c.cable, true
		}
	}
	return nil, false
}
