package layout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// The ends of a table are, in this order:
//
//  1. Two columns whose names leave no doubt, such as from and to.
//  2. The first two that are not ruled out as dates, fractions or the like, unless a
//     rival unseats them. A rival is a pair with vaguer names, or with shared values.
//
// Columns that repeat a few values, or only describe the first two, never unseat them.
// If a rival is as likely as the first two, the user is asked.

// A contest applies those rules.
type contest struct {
	headings []heading
	free     []int // the columns that may be ends without a name that says so
	rows     []text.Row
	profiles map[int]*profile
}

// A ruling is how a contest ends.
type ruling struct {
	ends   pair
	rival  *pair // as likely as the ends, if there is one
	narrow bool  // a rival lost, but the user should hear of it
}

var (
	// rowNames are keys of a first column that tells the rows apart.
	rowNames = strings.Fields("id index edge link unnamed0")
	// rowReferences are keys of a second column that names another row, so that rows are vertices.
	rowReferences = strings.Fields("parent manager boss supervisor reportsto replyto")
)

func (c *contest) profile(col int) *profile {
	if c.profiles[col] == nil {
		var h heading
		if col < len(c.headings) {
			h = c.headings[col]
		}
		c.profiles[col] = newProfile(h, c.rows, col)
	}
	return c.profiles[col]
}

func (c *contest) columns(p pair) (from, to *profile) { return c.profile(p.from), c.profile(p.to) }

func (c *contest) meet(p pair) bool { return c.profile(p.from).meets(c.profile(p.to)) }

// skipRowNames drops a first column that only tells the rows apart.
func (c *contest) skipRowNames() {
	if len(c.free) < 3 {
		return
	}
	first, second, third := c.profile(c.free[0]), c.profile(c.free[1]), c.profile(c.free[2])
	if slices.Contains(rowNames, first.key) && !slices.Contains(rowReferences, second.key) &&
		(second.kind == third.kind || first.isKey() && !first.meets(second) && !third.isProperty()) {
		c.free = c.free[1:]
	}
}

// pairs returns the named pairs, and then every other pair of free columns, from
// left to right.
func (c *contest) pairs(named []pair) []pair {
	pairs := slices.Clone(named)
	for i, a := range c.free {
		for _, b := range c.free[i+1:] {
			if !slices.ContainsFunc(named, pair{from: a, to: b}.hasSameColumns) {
				pairs = append(pairs, looselyNamed(c.profile(a), c.profile(b)))
			}
		}
	}
	return pairs
}

// looselyNamed pairs two columns whose names do not belong together. They may still
// give the direction.
func looselyNamed(x, y *profile) pair {
	switch {
	case x.hasWord(sourceWords) && y.hasWord(targetWords):
		return pair{from: x.col, to: y.col, rank: rankLoose, directed: true}
	case y.hasWord(sourceWords) && x.hasWord(targetWords):
		return pair{from: y.col, to: x.col, rank: rankLoose, directed: true}
	case slices.Contains(sourceWords, y.key) || slices.Contains(targetWords, x.key):
		return pair{from: y.col, to: x.col}
	}
	return pair{from: x.col, to: y.col}
}

// decide chooses among pairs, of which there is at least one.
func (c *contest) decide(pairs []pair) ruling {
	slices.SortStableFunc(pairs, func(p, q pair) int {
		return cmp.Or(cmp.Compare(max(p.from, p.to), max(q.from, q.to)), cmp.Compare(min(p.from, p.to), min(q.from, q.to)), cmp.Compare(q.rank, p.rank))
	})
	pairs = slices.CompactFunc(pairs, pair.hasSameColumns)
	first := pairs[0]
	open := slices.DeleteFunc(slices.Clone(pairs), c.isRuledOut)
	if len(open) == 0 {
		return ruling{ends: slices.MaxFunc(pairs, func(p, q pair) int { return cmp.Compare(p.rank, q.rank) }), narrow: true}
	}
	if best := c.bestOf(open, first); best.ends.rank >= rankRoles {
		return best
	}
	if !open[0].hasSameColumns(first) {
		return c.replace(first, open)
	}
	return c.defend(first, open[1:])
}

// isRuledOut says that a pair holds properties rather than vertices.
func (c *contest) isRuledOut(p pair) bool {
	a, b := c.columns(p)
	switch {
	case c.isProvenance(a, b):
		return true
	case p.rank >= rankUsual:
		return false
	case a.kind == moments || b.kind == moments:
		return true
	case p.rank >= rankRoles:
		return false
	case p.rank <= 0 && (a.sparse || b.sparse): // a gap in a named end is a fault of its row
		return true
	case a.kind == fractions && !a.hasWord(propertyWords), a.kind == names && a.isProperty() && b.isProperty():
		return !a.meets(b) || p.from+p.to != c.free[0]+c.free[min(1, len(c.free)-1)]
	}
	return a.isProperty() || b.isProperty()
}

// isProvenance says whether a column called source or origin only says where a row
// came from. It shares no value with the target, and another column has a better
// claim: by a name such as from, or by values that are like the target's, as its own are not.
func (c *contest) isProvenance(from, to *profile) bool {
	return (from.full == "source" || from.full == "origin") && from.kind == names && len(c.rows) > 0 && from.shared(to) == 0 &&
		slices.ContainsFunc(c.free, func(col int) bool {
			other := c.profile(col)
			fits := other.kind == to.kind && other.shared(to) > 0
			if slices.Contains(sourceWords, other.key) && other.key != from.key {
				return col < to.col && (fits || len(other.values) > len(from.values))
			}
			return col < to.col && fits && !from.isWrittenLike(to)
		})
}

// bestOf returns the pair with the best names. Among equals the first two columns
// win, and then those that share values.
func (c *contest) bestOf(pairs []pair, first pair) ruling {
	merit := func(p pair) int {
		a, b := c.columns(p)
		switch {
		case p.hasSameColumns(first):
			return 3*p.rank + 2
		case a.meets(b) || p.rank > 0 && a.shared(b) > 0:
			return 3*p.rank + 1
		}
		return 3 * p.rank
	}
	best := slices.MaxFunc(pairs, func(p, q pair) int {
		return cmp.Or(cmp.Compare(merit(p), merit(q)), cmp.Compare(min(q.from, q.to), min(p.from, p.to)))
	})
	r := ruling{ends: best}
	from, to := c.columns(best)
	for _, p := range pairs {
		switch a, b := c.columns(p); {
		case p.hasSameColumns(best):
		case a.key != "" && a.key == from.key && b.key == to.key:
			// Ids and names of the same things are no rivals. Ids win if names repeat.
			if slices.Contains(a.words, "id") && slices.Contains(b.words, "id") && a.union(b) > from.union(to) {
				r.ends.from, r.ends.to = p.from, p.to
			}
		case merit(p) == merit(best) && r.rival == nil:
			r.rival = &p
		}
	}
	return r
}

// replace finds other ends when the first two columns are ruled out.
func (c *contest) replace(first pair, open []pair) ruling {
	likely := slices.DeleteFunc(slices.Clone(open), func(p pair) bool {
		a, b := c.columns(p)
		return c.isAttribute(p) || p.rank <= 0 && b.isLabel() && len(b.values) <= 2 && !a.meets(b)
	})
	// Numbers are alike by chance more often than names are.
	evident := slices.DeleteFunc(slices.Clone(likely), func(p pair) bool {
		return p.rank <= 0 && (c.profile(p.from).kind != names || !c.meet(p))
	})
	switch {
	case len(evident) > 0 && evident[0].rank <= 0:
		return c.defend(evident[0], evident[1:])
	case len(evident) > 0:
		return c.bestOf(evident, first)
	case first.rank > 0 && c.profile(first.from).kind == integers, len(likely) == 0 && c.meet(first):
		return ruling{ends: first, narrow: true} // from_port and to_port, with nothing better
	case len(likely) == 0:
		return ruling{ends: first, rival: &open[0]}
	}
	return c.bestOf(likely, first)
}
