package store

import (
	"slices"
	"sync"
)

// familiesPerBatch bounds a batch's memory, unless one reference is very common.
const familiesPerBatch = 2000

// families groups rows that share a key, directly or through others. It keeps
// only 32 bits of each key, since two families taken for one merely share a batch.
type families struct {
	mu      sync.Mutex
	parent  map[uint32]uint32 // a forest of keys; a root has no entry
	members [partCount][]member
}

type member struct{ row, key uint32 }

func newFamilies(expected int) *families { return &families{parent: make(map[uint32]uint32, expected)} }

func (f *families) root(k uint32) uint32 {
	root, depth := k, 0
	for up, ok := f.parent[root]; ok; up, ok = f.parent[root] {
		root, depth = up, depth+1
	}
	if depth > 1 {
		for k != root {
			k, f.parent[k] = f.parent[k], root
		}
	}
	return root
}

func (f *families) expect(part, rows int) { f.members[part] = slices.Grow(f.members[part], rows) }

// add takes rows of the given width: the row's number, then its keys, with 0 for none.
func (f *families) add(part int, values []int64, width int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for row := range slices.Chunk(values, width) {
		m := member{uint32(row[0]), uint32(row[0])} // with no key it is a family of one
		linked := false
		for _, k := range row[1:] {
			switch {
			case k == 0:
			case !linked:
				m.key, linked = uint32(k), true
			default:
				if a, b := f.root(m.key), f.root(uint32(k)); a != b {
					f.parent[a] = b
				}
			}
		}
		f.members[part] = append(f.members[part], m)
	}
}

// batches gives the row numbers of whole families, roughly in the order of the
// tables, so that reading them seldom has to go back.
func (f *families) batches() [][partCount][]uint32 {
	var batches [][partCount][]uint32
	batchOf, filling := make(map[uint32]uint32, len(f.members[transactionPart])), 0
	for part, members := range f.members {
		for _, m := range members {
			root := f.root(m.key)
			batch, placed := batchOf[root]
			if !placed {
				if filling%(familiesPerBatch) == 0 {
					batches = append(batches, [partCount][]uint32{})
				}
				batch, filling = uint32(len(batches)-1), filling+1
				batchOf[root] = batch
			}
			batches[batch][part] = append(batches[batch][part], m.row)
		}
	}
	f.parent, f.members = nil, [partCount][]member{}
	return batches
}
