package layout

import "slices"

// A verdict is how a rival fares against the first two columns.
type verdict int

const (
	dismissed verdict = iota
	loses             // with a note
	ties
	wins
)

// defend lets every other pair challenge the first two columns.
func (c *contest) defend(first pair, others []pair) ruling {
	var by [wins + 1][]pair
	for _, p := range others {
		v := c.challenge(first, p)
		by[v] = append(by[v], p)
	}
	switch {
	case len(by[wins]) > 0:
		return c.bestOf(by[wins], first)
	case len(by[ties]) > 0:
		return ruling{ends: first, rival: &by[ties][0]}
	}
	a, b := c.columns(first)
	isOdd := first.rank <= 0 && len(others) > 0 && !a.meets(b) && a.shared(b) == 0 && (a.counts || a.isLabel() || b.isLabel())
	return ruling{ends: first, narrow: len(by[loses]) > 0 || isOdd}
}

// isAttribute says that two columns hold flags, such as yes and no, or say something
// of each of two columns to their left, such as its country.
func (c *contest) isAttribute(p pair) bool {
	x, y := c.profile(min(p.from, p.to)), c.profile(max(p.from, p.to))
	if values, rows := x.union(y), len(c.rows); values <= 2 && (rows > 2 || rows == 2 && p.rank <= 0) || values == 3 && rows > 8 {
		return true
	}
	if p.rank <= 0 && !x.meets(y) {
		return false
	}
	left := c.leftOf(x)
	for i := 1; i < len(left); i++ {
		a, b, ofA, ofB := left[i-1], left[i], map[string]string{}, map[string]string{}
		if a.meets(b) && !a.numbersRows(b) {
			ofB = ofA
		}
		if m, n := x.describes(a, ofA), y.describes(b, ofB); min(m, n) >= 0 && m+n > 1 {
			return true
		}
	}
	return false
}

// challenge judges one rival of the first two columns.
func (c *contest) challenge(first, rival pair) verdict {
	a, b := c.profile(min(first.from, first.to)), c.profile(max(first.from, first.to))
	x, y := c.profile(min(rival.from, rival.to)), c.profile(max(rival.from, rival.to))
	// In "Ann likes tea" or "1 knows 2" the second column may hold relations.
	isTriple := x == a && b.kind == names && y.kind == a.kind && !b.isKey() && len(b.values) <= min(fewValues/3, len(a.values)-1, len(y.values)-1)
	switch named := rival.rank > 0; {
	case first.rank > 0, c.isAttribute(rival):
		return dismissed
	case !named && isTriple && !a.meets(b) && (a.kind != names && a.meets(y) || a.kind == names && !a.meets(y) && a.isUnnamed() && len(c.free) == 3):
		return ties
	case !named && !x.meets(y):
		return dismissed
	case !named && x.kind != names:
		return c.challengeByNumbers(a, b, x, y)
	case x != a && x != b:
		return c.challengeBoth(a, b, x, y, rival)
	case a.kind == names && a.meets(b):
		return loses
	case named, x == b, a.isUnnamed(), b.isLabel(), b.kind != names:
		return wins
	}
	return ties
}

// challengeByNumbers judges columns x and y that only share numbers. That never wins.
// It ties if they come right after columns that may only number or sort the rows.
func (c *contest) challengeByNumbers(a, b, x, y *profile) verdict {
	next := slices.Index(c.free, y.col) - slices.Index(c.free, b.col)
	switch {
	case slices.Contains(rowReferences, b.key):
	case a.isUnnamed():
		if a.numbersRows(b) && x == b && next == 1 {
			return loses
		}
	case x == b && next == 1 && (a.numbersRows(b) || a.isSpare() && !a.meets(b)) && (b.isLabel() || !y.isLabel()),
		x != a && x != b && next == 2 && a.isKey() && b.isSpare() && !a.meets(b) && a.kind != b.kind && !y.isLabel():
		return ties
	}
	return dismissed
}

// challengeBoth judges a rival x and y that lies past the first two columns a and b.
func (c *contest) challengeBoth(a, b, x, y *profile, rival pair) verdict {
	var (
		named  = rival.rank > 0
		few    = x.union(y) <= min(fewValues, 2*len(c.rows)/3)
		poorer = x.union(y) <= a.union(b)
	)
	switch {
	case a.meets(b) && (!a.numbersRows(b) || !named):
		if few || !named && (poorer || a.kind == names) || a.kind == names && x.kind != names {
			return loses
		}
	case a.isKey() && b.isKey() && a.kind == b.kind && a.isWrittenLike(b) && a.isAsLongAs(b) && !a.counts && (few || !named && a.kind == names && poorer):
		return loses // the top of a large graph may repeat no vertex
	case c.hasLikelierPair(x, named):
	case named:
		if (!few || !a.meets(b)) && (a.isSpare() || b.isLabel() || !few && rival.directed) {
			return wins
		}
	case few && (!a.isKey() || !b.isLabel() || a.shared(b) > 0), poorer && !a.isSpare() && !b.isKey():
		return loses
	case !few && a.isSpare():
		return wins
	}
	return ties
}

// hasLikelierPair says that the ends may lie between the first column and x: two
// columns there share values, or, unless x has a name, one past the second may be an end.
func (c *contest) hasLikelierPair(x *profile, named bool) bool {
	left := c.leftOf(x)
	for i := 2; i < len(left); i++ {
		if left[i].meets(left[i-1]) && (!named || left[i].kind == names) || !named && !left[i].isSpare() {
			return true
		}
	}
	return false
}

// leftOf returns the columns before x that are not ruled out.
func (c *contest) leftOf(x *profile) (left []*profile) {
	for _, col := range c.free {
		if p := c.profile(col); col < x.col && !p.isProperty() {
			left = append(left, p)
		}
	}
	return left
}
