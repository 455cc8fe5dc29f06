package layout

import (
	"slices"
	"strings"
)

// Two names belong together if one becomes the other when a word for a source
// is swapped for its word for a target, as from_station does to_station. These
// are the ranks of such names.
const (
	rankUsual   = 32 // source and target, which win even if they hold dates
	rankPlain   = 22 // from and to
	rankCrossed = 17 // source and to
	rankRoles   = 15 // parent and child, or start_id and end_id
	rankVague   = 8  // start and end, which may be times
	rankStem    = 6  // any of those with more to the name, as in from_city and to_city
	rankLoose   = 4  // from_user and to_group
	rankID      = 2  // more, if a name with a stem says id, name or node
	rankUnlike  = -4 // if only one says so, or they say different things
)

// A role is a word for a source, and the words for a target that go with it.
type role struct {
	from     string
	to       []string
	rank     int
	standard bool   // the bare words are the usual names in an edge list
	third    string // a column with this word shows that the columns are only numbered
}

var (
	sourceWords = strings.Fields("source src from origin")
	targetWords = strings.Fields("target dst dest destination tgt trg to")

	roles = func() []role {
		var all []role
		add := func(rank int, standard bool, list string) {
			for entry := range strings.SplitSeq(list, ",") {
				w := strings.Fields(entry)
				all = append(all, role{from: w[0], to: w[1:], rank: rank, standard: standard})
			}
		}
		add(rankUsual, true, "source target")
		add(rankPlain, true, "source destination dest, src dst dest tgt trg, from to, origin destination dest")
		for _, from := range sourceWords {
			all = append(all, role{from: from, to: targetWords, rank: rankCrossed, standard: true})
		}
		add(rankRoles, true, "u v, i j, parent child, sender receiver recipient, row col column")
		add(rankRoles, false, "orig dest, subject object, caller callee, payer payee")
		add(rankVague, true, "start end")
		add(rankVague, false, "departure arrival, dep arr, pickup dropoff, pu do")
		return append(all,
			role{from: "1", to: []string{"2"}, rank: rankVague, standard: true, third: "3"},
			role{from: "a", to: []string{"b"}, rank: rankVague, third: "c"})
	}()
)

// A pair is two columns that may hold the ends.
type pair struct {
	from, to int
	rank     int
	// byName says that the table is laid out by its names, so that the column
	// after the ends is not taken for the weight.
	byName bool
	// telling says that a row with these names is likely a header, and strong that
	// they are unlikely names for vertices.
	telling, strong bool
	directed        bool // the names say more than that the columns are a pair, as x1 and x2 do
}

// namedPairs returns the pairs of columns whose names belong together.
func namedPairs(headings []heading) (pairs []pair) {
	const mostAlike = 4 // columns of one key that are looked at
	byKey := map[string][]int{}
	for col, h := range headings {
		if h.key != "" && len(byKey[h.key]) < mostAlike {
			byKey[h.key] = append(byKey[h.key], col)
		}
	}
	for from, h := range headings {
		if !slices.Contains(byKey[h.key], from) {
			continue
		}
		for _, r := range roles {
			for _, at := range slices.Compact([]int{strings.Index(h.key, r.from), strings.LastIndex(h.key, r.from)}) {
				if at < 0 {
					break
				}
				before, after := h.key[:at], h.key[at+len(r.from):]
				if before+after != "" && r.from == "1" && !slices.Contains(h.words, "1") {
					continue // part of a longer number
				}
				for _, word := range r.to {
					for _, to := range byKey[before+word+after] {
						p := r.pair(h, before+after, strings.Replace(h.full, h.key, before+word+after, 1) == headings[to].full)
						if p.from, p.to = from, to; r.third != "" && byKey[before+r.third+after] != nil {
							p.rank = 0
						}
						pairs = append(pairs, p)
					}
				}
			}
		}
	}
	return pairs
}

// pair rates a source's name, which has the role's word and the stem.
func (r role) pair(h heading, stem string, alike bool) pair {
	saysID, plain, usual := h.key != h.full, stem == "", r.rank >= rankCrossed
	p := pair{rank: r.rank, byName: r.standard && plain, strong: usual && (plain || slices.Contains(h.words, r.from))}
	switch r.from {
	case "1": // id1 and person1, but not n1
		p.byName = plain || len(stem) > 3 && strings.HasSuffix(h.key, "1")
		p.telling = p.byName
	case "a":
		p.byName = h.full == "nodea"
		p.telling = plain && saysID
	default:
		p.telling = plain && len(r.from) != 2 || len(stem) > 2 && len(r.from) > 1 || p.strong
	}
	p.directed = p.telling || len(r.from) > 1
	switch {
	case plain && saysID:
		p.rank = max(p.rank, rankRoles)
	case saysID:
		p.rank = rankStem + rankID
	case !plain:
		p.rank = rankStem
	}
	if !alike {
		p.rank += rankUnlike
	}
	return p
}

// Places says where a row keeps the parts of its edge; -1 is nowhere.
type Places struct {
	From, To, Weight int
	Strong           bool // as for a pair
}

func (c Places) found() bool { return c.From >= 0 && c.To >= 0 }

// namedColumns finds the columns that would show a row to be a header.
func namedColumns(row [][]byte) Places {
	headings := parseHeadings(row)
	best := pair{from: -1, to: -1}
	for _, p := range namedPairs(headings) {
		if p.telling && (best.from < 0 || p.rank > best.rank) {
			best = p
		}
	}
	return Places{best.from, best.to, weightColumn(headings, func(int) bool { return true }), best.strong}
}

func (p pair) hasSameColumns(q pair) bool {
	return p.from == q.from && p.to == q.to || p.from == q.to && p.to == q.from
}
