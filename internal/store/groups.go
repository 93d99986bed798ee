package store

import "hash/maphash"

// groups sorts rows into those that share an id or a reference, directly or through
// others. It keeps only 32 bits of each, since two groups taken for one merely share a batch.
type groups struct {
	seed    maphash.Seed
	parent  map[uint32]uint32 // a forest of links; a root has no entry
	members [relatedTables][]member
}

type member struct{ row, link uint32 }

// batch is row numbers, for each table.
type batch [relatedTables][]int64

func newGroups() *groups { return &groups{seed: maphash.MakeSeed(), parent: map[uint32]uint32{}} }

func (g *groups) root(link uint32) uint32 {
	root := link
	for up, ok := g.parent[root]; ok; up, ok = g.parent[root] {
		root = up
	}
	for link != root {
		link, g.parent[link] = g.parent[link], root
	}
	return root
}

func (g *groups) add(table int, row int64, links []string) {
	root, linked := uint32(row), false // a row with no link is a group by itself
	for _, link := range links {
		if link == "" {
			continue
		}
		other := g.root(uint32(maphash.String(g.seed, link)))
		if linked && other != root {
			g.parent[root] = other
		}
		root, linked = other, true
	}
	g.members[table] = append(g.members[table], member{uint32(row), root})
}

// batches gives whole groups, so many at a time and at least one batch. They come
// in the order of the transactions, so that reading them seldom has to go back.
func (g *groups) batches(size int) []batch {
	batches := make([]batch, 1)
	batchOf := make(map[uint32]uint32, len(g.members[transactionRows]))
	for table, members := range g.members {
		for _, m := range members {
			root := g.root(m.link)
			n, placed := batchOf[root]
			if !placed {
				n = uint32(len(batchOf) / size)
				batchOf[root] = n
			}
			if int(n) == len(batches) {
				batches = append(batches, batch{})
			}
			batches[n][table] = append(batches[n][table], int64(m.row))
		}
	}
	return batches
}
