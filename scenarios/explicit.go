package scenarios

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

func (r *reader) explicit(t *config.Table) {
	defer t.Done()
	budgetKey := t.Need("budget", "[4, 3]")
	budget := budgetKey.Numbers(0, huge)
	users := len(budget)
	perUser := func(key string, fallback, low, high float64) []float64 {
		values := t.Get(key).Numbers(low, high)
		if t.Get(key).Given() && len(values) != users && users > 0 {
			t.Get(key).Errorf("has %d values, but budget has %d; give one per user", len(values), users)
		}
		if len(values) != users {
			return slices.Repeat([]float64{fallback}, users)
		}
		return values
	}
	deltaBudget, rise := perUser("delta_budget", 0, -huge, huge), perUser("noise_rise", 0, -huge, huge)
	r.Targets = perUser("target_mbps", 0, 0, huge)
	for i, target := range r.Targets {
		if target == 0 {
			r.Targets[i] = math.NaN()
		}
	}
	r.userNames(t.Get("users"), users)
	r.Direction = directionOf(directionName(t.Get("direction")))
	r.explicitCauses(t.Get("cause"))
	noise, deltaNoise, mask, tonesFile := t.Get("noise"), t.Get("delta_noise"), t.Get("mask"), t.Get("tones_file")
	crosstalk, crosstalkFile := t.Get("crosstalk"), t.Get("crosstalk_file")
	spacing, symbolRate := t.Get("spacing_hz").Number(0, 0, 1e9), t.Get("symbol_rate").Number(4000, 1e-9, 1e9)
	gapDB, bitCap := t.Get("gap_db").Number(0, -maxDB, maxDB), t.Get("bit_cap").Number(0, 0, 100)
	modems := r.explicitModems(t, users, gapDB)
	r.explicitFraming(t, spacing)
	for _, pair := range [][2]config.Value{{noise, tonesFile}, {deltaNoise, tonesFile}, {mask, tonesFile}, {crosstalk, crosstalkFile}} {
		if pair[0].Given() && pair[1].Given() {
			pair[0].Errorf("is also given by a file; keep one of the two")
		}
	}
	if err := channel.CheckSize(users, 1); err != nil {
		if budgetKey.Given() {
			budgetKey.Errorf("%v", err)
		}
		return
	}

	var m *channel.Model
	if tonesFile.Given() {
		m = r.tonesTable(tonesFile, users)
	} else {
		m = r.inlineTones(t.Need("noise", "[1, 2, 4]"), deltaNoise, mask, users)
	}
	switch {
	case m == nil:
		return
	case crosstalkFile.Given():
		r.crosstalkTable(crosstalkFile, m)
	case crosstalk.Given() || users > 1:
		inlineCrosstalk(t.Need("crosstalk", "[[1, 0.2], [0.2, 1]]"), m)
	}
	if r.log.Count() > 0 {
		return
	}
	m.Users, m.Budget, m.DeltaBudget, m.NoiseRise = r.names.users, budget, deltaBudget, rise
	m.SpacingHz, m.SymbolRate, m.Gap, m.BitCap, m.Modems = spacing, symbolRate, channel.FromDB(gapDB), bitCap, modems
	if !t.Get("noise_rise").Given() {
		inferNoiseRise(m)
	}
	if err := m.Validate(); err != nil {
		t.Errorf("%v", err)
		return
	}
	if slices.Contains(r.framed, true) {
		if m.Modems == nil {
			m.Modems = slices.Repeat([]channel.Modem{m.Modem(0)}, users)
		}
		r.frame(m.Modems, m)
	}
	r.Model = m
	r.assume("The model is given by explicit matrices, with the SNR gap already in them.")
	if m.SpacingHz > 0 && !t.Get("margin_db").Given() {
		r.assume("No margin_db says how much of that gap is margin, so SNR margins count from 0 dB. A modem would show them higher by its target margin, usually 6 dB.")
	}
}

// explicitModems reads the users' own terms, each as one value for all or a list by user. It returns nil if there are none.
func (r *reader) explicitModems(t *config.Table, users int, gapDB float64) []channel.Modem {
	modems, given := slices.Repeat([]channel.Modem{{Efficiency: 1, Gap: channel.FromDB(gapDB)}}, users), false
	each := func(name string, set func(*channel.Modem, config.Value)) {
		key := t.Get(name)
		items := key.Items()
		given = given || key.Given()
		if key.IsList() && len(items) != users {
			key.Errorf("has %d values, but budget has %d; give one for all users, or one per user", len(items), users)
			return
		}
		// One value for all is read once, so that a fault in it is listed once.
		for i := range min(users, len(items)) {
			set(&modems[i], items[i])
		}
		for i := 1; i < users && len(items) == 1 && r.log.Count() == 0; i++ {
			set(&modems[i], items[0])
		}
	}
	each("efficiency", func(m *channel.Modem, key config.Value) { m.Efficiency = efficiency(key, 1) })
	each("margin_db", func(m *channel.Modem, key config.Value) { m.MarginDB = key.Number(0, -maxDB, maxDB) })
	if n := slices.IndexFunc(modems, func(m channel.Modem) bool { return m.MarginDB < 0 }); n >= 0 {
		warnOfNegativeMargin(t.Get("margin_db"), modems[n].MarginDB)
	}
	each("user_gap_db", func(m *channel.Modem, key config.Value) { m.Gap = channel.FromDB(key.Number(0, -maxDB, maxDB)) })
	each("flat", func(m *channel.Modem, key config.Value) { m.Flat = key.Bool(false) })
	each("calibrated", func(m *channel.Modem, key config.Value) { m.Calibrated = key.Bool(false) })
	each("trained", func(m *channel.Modem, key config.Value) { m.Trained = key.Bool(false) })
	if !given {
		return nil
	}
	return modems
}

func (r *reader) userNames(key config.Value, users int) {
	items := key.Items()
	if key.Given() && len(items) != users && users > 0 {
		key.Errorf("has %d names, but budget has %d values; give one per user", len(items), users)
	}
	for i := range min(users, channel.MaxUsers) {
		name := strconv.Itoa(i + 1)
		if len(items) == users {
			name = strings.TrimSpace(items[i].Text(name))
		}
		r.names.add(key, name, name)
	}
}

// inferNoiseRise sets NoiseRise for the users whose Δσ is a multiple of σ.
func inferNoiseRise(m *channel.Model) {
	users := len(m.Users)
	for i := range users {
		rise := m.DeltaNoise[i] / m.Noise[i]
		for v := i; v < len(m.Noise); v += users {
			if !(math.Abs(m.DeltaNoise[v]-rise*m.Noise[v]) <= 1e-12*math.Abs(m.DeltaNoise[v])) {
				rise = 0
				break
			}
		}
		if m.NoiseRise[i] = rise; i > 0 && math.Abs(rise-m.NoiseRise[0]) <= 1e-12*math.Abs(rise) {
			m.NoiseRise[i] = m.NoiseRise[0]
		}
	}
}

func (r *reader) inlineTones(noise, deltaNoise, mask config.Value, users int) *channel.Model {
	tones := len(noise.Items())
	if !r.admit(users, tones) {
		return nil
	}
	m, err := channel.NewModel(users, tones)
	if err != nil {
		if noise.Given() {
			noise.Errorf("%v", err)
		}
		return nil
	}
	fill := func(key config.Value, into []float64, low, high float64) {
		items := key.Items()
		if key.Given() && len(items) != tones {
			key.Errorf("has %d entries, but noise has %d; give one per tone", len(items), tones)
			return
		}
		for k, item := range items {
			values := item.Numbers(low, high)
			if !item.IsList() {
				values = slices.Repeat(values, users)
			} else if len(values) != users {
				item.Errorf("has %d values, but there are %d users; give one number for the tone, or one per user", len(values), users)
			}
			copy(into[k*users:(k+1)*users], values)
		}
	}
	fill(noise, m.Noise, 0, huge)
	fill(deltaNoise, m.DeltaNoise, -huge, huge)
	fill(mask, m.Mask, 0, math.Inf(1))
	return m
}

func inlineCrosstalk(key config.Value, m *channel.Model) {
	users, items := len(m.Users), key.List()
	matrix := func(key config.Value, into []float64) {
		rows := key.List()
		if len(rows) != users && key.IsList() {
			key.Errorf("has %d rows, but there are %d users; give a square matrix with a row per victim", len(rows), users)
			return
		}
		for i, row := range rows {
			values := row.Numbers(0, huge)
			if len(values) != users {
				row.Errorf("has %d values, but there are %d users; give a square matrix", len(values), users)
			} else if values[i] != 1 {
				row.Errorf("has %g on the diagonal, which must be 1; divide the row and its noise by the direct gain", values[i])
			}
			copy(into[i*users:(i+1)*users], values)
		}
	}
	if perTone := len(items) > 0 && len(items[0].Items()) > 0 && items[0].Items()[0].IsList(); !perTone {
		if key.IsList() {
			matrix(key, m.Matrix(0))
		}
		for k := range m.Tones {
			copy(m.Matrix(k), m.Matrix(0))
		}
		return
	}
	if len(items) != len(m.Tones) {
		key.Errorf("has %d matrices, but there are %d tones; give one for all, or one per tone", len(items), len(m.Tones))
		return
	}
	for k, item := range items {
		matrix(item, m.Matrix(k))
	}
}
