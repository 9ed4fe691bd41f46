package chart

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/bidi"
	"gonum.org/v1/plot"
)

// drawable reports whether a character comes out right. The font has Latin, Greek and
// Cyrillic. It also has Hebrew, but text is only laid out from left to right.
func drawable(char rune) bool {
	if char < unicode.MaxASCII {
		return char >= ' ' || char == '\n'
	}
	properties, _ := bidi.LookupRune(char)
	if class := properties.Class(); class == bidi.R || class == bidi.AL {
		return false
	}
	glyph, err := plainText.Cache().Lookup(style(1).Font, 1).Face.GlyphIndex(&sfnt.Buffer{}, char)
	return err == nil && glyph != 0
}

// StandIns numbers the stretches of text that cannot be drawn, so that "北京 3" is drawn as "[1] 3".
// Figures that share one have the same number for the same text. The zero value is ready for use.
type StandIns struct {
	// All lists those given out so far, in order.
	All []StandIn
}

// A StandIn is a label, such as "[1]", and the text that it stands for.
type StandIn struct{ Label, Text string }

// Replace returns a text that can be drawn, and the stand-ins that it has.
func (s *StandIns) Replace(text string) (drawn string, used []StandIn) {
	var out strings.Builder
	for {
		start := strings.IndexFunc(text, func(char rune) bool { return !drawable(char) })
		if start < 0 {
			return out.String() + text, used
		}
		// A stretch goes on over the spaces between its words.
		stretch := text[start:]
		if end := strings.IndexFunc(stretch, func(char rune) bool { return char != ' ' && drawable(char) }); end >= 0 {
			stretch = stretch[:end]
		}
		stretch = strings.TrimRight(stretch, " ")
		n := slices.IndexFunc(s.All, func(known StandIn) bool { return known.Text == stretch })
		if n < 0 {
			n, s.All = len(s.All), append(s.All, StandIn{fmt.Sprintf("[%d]", len(s.All)+1), stretch})
		}
		out.WriteString(text[:start] + s.All[n].Label)
		text, used = text[start+len(stretch):], append(used, s.All[n])
	}
}

// Apply replaces what cannot be drawn in a figure's titles, legend, axis labels and fixed ticks.
// It returns the stand-ins that the figure has, in order.
func (s *StandIns) Apply(f *Figure) []StandIn {
	used := map[StandIn]bool{}
	replace := func(text *string) {
		drawn, found := s.Replace(*text)
		*text = drawn
		for _, standIn := range found {
			used[standIn] = true
		}
	}
	replace(&f.Title)
	f.Legend = slices.Clone(f.Legend) // figures may share a legend, or ticks
	for n := range f.Legend {
		replace(&f.Legend[n].Label)
	}
	for _, p := range f.Panels {
		replace(&p.Title.Text)
		for _, axis := range []*plot.Axis{&p.X, &p.Y} {
			replace(&axis.Label.Text)
			if marks, fixed := axis.Tick.Marker.(plot.ConstantTicks); fixed {
				marks = slices.Clone(marks)
				for n := range marks {
					replace(&marks[n].Label)
				}
				axis.Tick.Marker = marks
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s.All), func(standIn StandIn) bool { return !used[standIn] })
}

// Shorten cuts the middle out of a user's text to fit a label. It keeps what cannot be drawn, since [StandIns] makes that short.
func Shorten(label string) string {
	chars, shown := []rune(label), 0
	for _, char := range chars {
		if drawable(char) {
			shown++
		}
	}
	if shown > maxLabel {
		return string(chars[:maxLabel/2]) + "…" + string(chars[len(chars)-maxLabel/2+1:])
	}
	return label
}
