package explain

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Bytes writes a size exactly while it is short, and otherwise to four figures.
func Bytes(n int64) string {
	if n < 0 {
		return "-" + Bytes(-n)
	}
	if n < 10_000 {
		return exact(n)
	}
	size, units := float64(n)/1024, "KMGTPE"
	for ; size >= 1024; units = units[1:] {
		size /= 1024
	}
	return fmt.Sprintf("%.4g %ciB", size, units[0])
}

// Count writes such as "1 buffer" and "3,000 buffers".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Grouped(int64(n)) + " " + noun + "s"
}

// Grouped writes a number with commas.
func Grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func exact(n int64) string { return Grouped(n) + " B" }

// page is text whose tabs line up as columns, within each run of lines that have any.
type page struct {
	text strings.Builder
	tabs *tabwriter.Writer
	// most is the rows of a list that are shown, or 0 for all.
	most int
}

func newPage(most int) *page {
	p := &page{most: most}
	p.tabs = tabwriter.NewWriter(&p.text, 0, 0, 2, ' ', 0)
	return p
}

func (p *page) line(format string, args ...any) {
	_, _ = fmt.Fprintf(p.tabs, format+"\n", args...) // a Builder takes all
}

// rows writes the first of n rows, and says how many are left.
func (p *page) rows(n int, row func(i int)) {
	shown := n
	if p.most > 0 && n > p.most+1 {
		shown = p.most
	}
	for i := range shown {
		row(i)
	}
	if shown < n {
		p.line("  and %s more", Grouped(int64(n-shown)))
	}
}

func (p *page) String() string {
	_ = p.tabs.Flush() // a Builder takes all
	return trailingSpace.ReplaceAllString(p.text.String(), "\n")
}

var trailingSpace = regexp.MustCompile(` +\n`)

// Text lays the explanation out for a terminal. Lists other than the copies are cut to most rows, unless that is 0.
func (e *Explanation) Text(most int) string {
	p := newPage(most)
	p.line("footprint %s, lower bound %s, unshared %s, makespan %s", exact(e.Footprint), exact(e.LowerBound), exact(e.Unshared), Grouped(e.Makespan))
	p.line("\nMemories\n  name\tused\tlower bound\tcapacity\t")
	for _, m := range e.Memories {
		p.line("  %s\t%s\t%s\t%s\t%s", m.Name, exact(m.Used), exact(m.LowerBound), Bytes(m.Capacity), m.Verdict())
	}
	for _, m := range e.Memories {
		if len(m.Peak) > 0 {
			p.line("\nLive at the peak of %s", m.Name)
			p.rows(len(m.Peak), func(i int) { p.line("  %s\t%s", exact(m.Peak[i].Bytes), m.Peak[i]) })
		}
	}
	if len(e.Copies) == 0 {
		p.line("\nThe generated code copies nothing.")
	} else {
		p.line("\nCopies, %s per iteration", exact(e.CopiedBytes))
		p.copies(e.Copies)
	}
	if len(e.Declined) > 0 {
		p.line("\nMatches of scripts that were declined")
		p.copies(e.Declined)
	}
	e.writeChanges(p)
	return p.String()
}

// Verdict sets a memory's use against its capacity and its bound.
func (m Memory) Verdict() string {
	switch gap := m.Used - m.LowerBound; {
	case m.Used > m.Capacity:
		return exact(m.Used-m.Capacity) + " too small"
	case m.Used == 0:
		return "unused"
	case gap == 0:
		return "at the bound"
	default:
		return exact(gap) + " above the bound"
	}
}

func (l Live) String() string {
	text := l.Name
	if l.To != "" {
		text += " -> " + l.To
	}
	if l.Buffers > 1 {
		text += " (" + Count(l.Buffers, "buffer") + ")"
	}
	return text
}

func (p *page) copies(all []Copy) {
	for _, c := range all {
		text := fmt.Sprintf("%s: %s -> %s", c.By, c.From, c.To)
		if c.Count > 1 {
			text += " (" + Count(c.Count, "piece") + ")"
		}
		p.line("  %s\t%s", exact(c.Bytes), text)
		for _, why := range c.Why {
			p.line("  \t  %s: %s", why.Reason, why.Detail)
		}
	}
}

// short cuts a long text, unless all is to be shown.
func (p *page) short(text string) string {
	if start := fmt.Sprintf("%.100s", text); p.most > 0 && start != text {
		return start + "..."
	}
	return text
}

func (p *page) edits(all []Edit) {
	const mostEdits = 3
	for i, edit := range all {
		if p.most > 0 && i == mostEdits && len(all) > mostEdits+1 {
			p.line("  \t  and %d more fields", len(all)-i)
			break
		}
		p.line("  \t  %s: %s", edit.Path, p.short(edit.text()))
	}
}

func (e *Explanation) writeChanges(p *page) {
	promises := false
	change := func(c *Change) {
		mark := ""
		if c.Promise {
			mark, promises = " *", true
		}
		p.line("  %s B\t%s%s", signed(-c.Saved), c.Title, mark)
		p.line("  \t  gives %s", c.effects(e.Figures))
		p.edits(c.Edits)
	}
	tried := Count(e.Tried, "change") + " tried"
	if e.Untried > 0 {
		tried += fmt.Sprintf(", %d not", e.Untried)
	}
	if len(e.Changes) == 0 {
		p.line("\nNo change saves memory or copies (%s).", tried)
	} else {
		p.line("\nChanges that save most, each measured by a run of the engine (%s)", tried)
		p.rows(len(e.Changes), func(i int) { change(&e.Changes[i]) })
	}
	if e.Together != nil {
		p.line("\nBest together")
		change(e.Together)
	}
	if e.Larger != nil {
		p.line("\nTo fit as it is, %s.", e.Larger.Title)
	}
	if promises {
		p.line("\n* Right only if the actor's C keeps this promise. `inlay test` checks it.")
	}
}

func (c *Change) effects(before Figures) string {
	parts := []string{exact(c.Footprint)}
	switch {
	case c.Excess > 0:
		parts = append(parts, "still "+exact(c.Excess)+" too many")
	case before.Excess > 0:
		parts = append(parts, "which fits")
	}
	if c.CopiedBytes != before.CopiedBytes {
		parts = append(parts, fmt.Sprintf("copies %s (%s B)", exact(c.CopiedBytes), signed(c.CopiedBytes-before.CopiedBytes)))
	}
	if c.Makespan != before.Makespan {
		parts = append(parts, fmt.Sprintf("makespan %s (was %s)", Grouped(c.Makespan), Grouped(before.Makespan)))
	}
	return strings.Join(parts, ", ")
}

func signed(n int64) string {
	if n > 0 {
		return "+" + Grouped(n)
	}
	return Grouped(n)
}
