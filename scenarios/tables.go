package scenarios

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
)

// open returns a reader for the table that a key names, or nil after logging an error.
// Of a workbook it reads the first sheet that has the columns.
func (r *reader) open(key config.Value, layout table.Layout) (*table.Reader, string) {
	path, text, ok := r.fileBy(key, func(f *input.File) (string, []string, error) { return f.Text(layout.Fits) })
	if !ok {
		return nil, path
	}
	return table.Open(path, text, layout, &r.log), path
}

// fileBy is [reader.file] with a say in which of a workbook's sheets is read.
func (r *reader) fileBy(key config.Value, read func(*input.File) (text string, notes []string, err error)) (path, text string, ok bool) {
	if path = key.Path(r.files); path == "" {
		return "", "", false
	}
	var notes []string
	f, err := input.Open(path, input.MaxData)
	if err == nil {
		text, notes, err = read(f)
	}
	if err != nil {
		key.Errorf("%s: %v", path, err)
		return "", "", false
	}
	r.log.Note(notes...)
	r.record(text)
	r.inputs.addFile(key, path, text)
	if r.texts != nil {
		r.texts = append(r.texts, text)
	}
	return path, text, true
}

// optional reads a cell with the given method, or returns the fallback if it is empty.
func optional(t *table.Reader, column int, fallback float64, read func(int) (float64, bool)) float64 {
	if t.Text(column) == "" {
		return fallback
	}
	x, _ := read(column)
	return x
}

// bound reads a cell that limits a power. It is +Inf if the cell is empty or says so.
func bound(t *table.Reader, column int) float64 {
	if folded := input.Fold(t.Text(column)); (folded == "inf" || folded == "+inf") && t.Text(column)[0] != '-' {
		return math.Inf(1)
	}
	return optional(t, column, math.Inf(1), t.NonNegative)
}

func (r *reader) tonesTable(key config.Value, users int) *channel.Model {
	const tone, user, noise, deltaNoise, mask, gain, untrained = 0, 1, 2, 3, 4, 5, 6
	t, path := r.open(key, table.Layout{
		Columns:  []table.Column{table.ToneColumn, {"user"}, {"noise", "noise_mw"}, {"delta_noise", "delta_noise_mw", "Δnoise"}, {"mask", "mask_mw"}, {"direct_gain"}, {"untrained_mask"}},
		Required: [][]int{{tone}, {user}, {noise}},
		Optional: [][]int{{deltaNoise}, {mask}},
		Text:     []int{user},
	})
	if t == nil {
		return nil
	}
	type row struct {
		line, tone, user              int
		noise, deltaNoise, mask, gain float64
		untrained                     float64
	}
	var rows []row
	var tones []int
	seen, placed := map[int]bool{}, true
	for t.Next() {
		k, okTone := t.Index(tone, table.MaxTone)
		i, okUser := r.names.cell(t, user)
		x := row{line: t.Line(), tone: k, user: i, mask: bound(t, mask), untrained: bound(t, untrained)}
		x.noise, _ = t.NonNegative(noise)
		x.deltaNoise, x.gain = optional(t, deltaNoise, 0, t.Number), optional(t, gain, math.NaN(), t.NonNegative)
		if x.untrained < x.mask {
			t.Reject(untrained, "it is below the mask, but training only lowers masks")
		}
		if !okTone || !okUser {
			placed = false
			continue
		}
		if rows = append(rows, x); !seen[k] {
			seen[k], tones = true, append(tones, k)
		}
		if err := channel.CheckSize(users, len(tones)); err != nil {
			t.Errorf("%v", err)
			return nil
		}
	}
	if !r.admit(users, len(tones)) {
		return nil
	}
	m, err := channel.NewModel(users, len(tones))
	if err != nil {
		if placed {
			r.log.Errorf(path, 0, "the table has no rows; give one per tone and user")
		}
		return nil
	}
	slices.Sort(tones)
	m.Tones, m.Gain = tones, make([]float64, len(m.Noise))
	if t.Has(untrained) {
		m.UntrainedMask = make([]float64, len(m.Noise))
	}
	lines := make([]int, len(m.Noise))
	for _, x := range rows {
		k, _ := slices.BinarySearch(tones, x.tone)
		v := k*users + x.user
		if lines[v] > 0 {
			r.log.Errorf(path, x.line, "duplicate row: line %d has tone %d of user %q too; remove one", lines[v], x.tone, r.names.users[x.user])
		}
		lines[v], m.Noise[v], m.DeltaNoise[v], m.Mask[v], m.Gain[v] = x.line, x.noise, x.deltaNoise, x.mask, x.gain
		if m.UntrainedMask != nil {
			m.UntrainedMask[v] = x.untrained
		}
	}
	for v, line := range lines {
		if line == 0 && placed {
			r.log.Errorf(path, 0, "tone %d is missing for user %q; add a row, with mask 0 if the user may not use it", tones[v/users], r.names.users[v%users])
		}
	}
	if slices.ContainsFunc(m.Gain, math.IsNaN) {
		m.Gain = nil
	}
	return m
}

func (r *reader) crosstalkTable(key config.Value, m *channel.Model) {
	const tone, victim, disturber, coefficient = 0, 1, 2, 3
	t, _ := r.open(key, table.Layout{
		Columns:  []table.Column{table.ToneColumn, {"victim"}, {"disturber"}, {"coefficient"}},
		Required: [][]int{{tone}, {victim}, {disturber}, {coefficient}},
		Text:     []int{victim, disturber},
	})
	users, seen := len(m.Users), make([]bool, len(m.Crosstalk))
	for t != nil && t.Next() {
		number, okTone := t.Index(tone, table.MaxTone)
		i, okVictim := r.names.cell(t, victim)
		j, okDisturber := r.names.cell(t, disturber)
		a, okValue := t.NonNegative(coefficient)
		k, known := slices.BinarySearch(m.Tones, number)
		switch at := (k*users+i)*users + j; {
		case !okTone || !okVictim || !okDisturber || !okValue:
		case !known:
			t.Reject(tone, "the model has no such tone; give it a noise, or remove the row")
		case seen[at]:
			t.Errorf("duplicate row: tone %d already has %q into %q; remove one", number, r.names.users[j], r.names.users[i])
		case i == j && a != 1:
			t.Reject(coefficient, "the diagonal must be 1; divide the victim's row and its noise by the direct gain")
		default:
			m.Crosstalk[at], seen[at] = a, true
		}
	}
	if t != nil && users > 1 && !slices.Contains(seen, true) {
		key.Warnf("the table has no rows, so there is no crosstalk")
	}
}

// gains reads raw power gains per tone and pair. Tones outside the profile's bands are left out.
func (r *reader) gains(key config.Value, b *channel.Binder) *channel.GainTable {
	const (
		tone = table.AfterFrequency + iota
		victim
		disturber
		linear
		decibels
	)
	t, path := r.open(key, table.Layout{
		Columns:  table.WithFrequency(table.ToneColumn, table.Column{"victim"}, table.Column{"disturber"}, table.Column{"gain"}, table.Column{"gain_db"}),
		Required: [][]int{{tone, table.Hz, table.KHz, table.MHz}, {victim}, {disturber}, {linear, decibels}},
		Text:     []int{victim, disturber},
	})
	if t == nil {
		return nil
	}
	n := len(b.Lines)
	inBand, err := b.Tones()
	if err == nil {
		err = channel.CheckSize(n, len(inBand))
	}
	if err != nil {
		key.Errorf("%v", err)
		return nil
	}
	if !r.admit(n, len(inBand)) {
		return nil
	}
	matrices, outside, before := make([][]float64, len(inBand)), 0, r.log.Count()
	rows, negative := 0, t.Has(linear)
	for ; t.Next(); rows++ {
		var number int
		var okTone, okGain bool
		var g float64
		if t.Has(tone) {
			number, okTone = t.Index(tone, table.MaxTone)
			okTone = okTone && t.OnGrid(number, b.Profile.SpacingHz)
		} else {
			g, okTone = t.Frequency()
			number = int(math.Floor(g/b.Profile.SpacingHz + 0.5))
		}
		column := decibels
		if t.Has(linear) {
			column = linear
			g, okGain = t.NonNegative(linear)
		} else {
			g, okGain = t.Number(decibels)
			g, negative = channel.FromDB(g), negative || g < 0
		}
		i, okVictim := r.names.cell(t, victim)
		j, okDisturber := r.names.cell(t, disturber)
		k, used := slices.BinarySearch(inBand, number)
		switch {
		case !okTone || !okGain || !okVictim || !okDisturber:
		case g > 4:
			t.Reject(column, "a cable does not amplify; give a power gain below 1, or a negative gain_db")
		case !used:
			outside++
		case matrices[k] != nil && !math.IsNaN(matrices[k][i*n+j]):
			t.Errorf("duplicate row: tone %d already has %q into %q; remove one", number, b.Lines[j].Name, b.Lines[i].Name)
		default:
			if matrices[k] == nil {
				matrices[k] = slices.Repeat([]float64{math.NaN()}, n*n)
			}
			matrices[k][i*n+j] = g
		}
	}
	if rows > 0 && !negative && r.log.Count() == before {
		key.Errorf("no gain_db is negative, but a cable does not amplify; add the minus signs, or name the column gain if it holds power ratios")
	}
	gains, clean := &channel.GainTable{}, r.log.Count() == before
	for k, matrix := range matrices {
		for at, g := range matrix {
			if math.IsNaN(g) && at/n == at%n && clean {
				r.log.Errorf(path, 0, "tone %d is missing the direct gain of %q; add a row with it as victim and disturber", inBand[k], b.Lines[at/n].Name)
			} else if math.IsNaN(g) {
				matrix[at] = 0
			}
		}
		if matrix != nil {
			gains.Tones, gains.Gain = append(gains.Tones, inBand[k]), append(gains.Gain, matrix...)
		}
	}
	if len(gains.Tones) == 0 && clean {
		key.Errorf("has no tone inside the bands; check the profile, the direction and the frequency unit")
	} else if outside > 0 || len(gains.Tones) < len(inBand) {
		key.Warnf("covers %d of the %d tones in the bands, and only those are used; %d rows lie outside the bands", len(gains.Tones), len(inBand), outside)
	}
	return gains
}
