// Drops the entries that other entries of the same table make needless.
//
// What stays true is that some optimal tree agrees with an entry of every table so far. An exchange
// that only ties must therefore leave the edges of earlier tables alone.
#pragma once

#include "steiner/treewidth/table.hpp"

namespace treemip::steiner {

// What the rest of the graph offers at a boundary, by places.
struct Surroundings {
  int width;
  // The cheapest edge of the node outside the subtree; one less if an earlier table holds it.
  Cost cheapest_edge[kMaxWidth];
  Cost steiner_distance[kMaxWidth][kMaxWidth];
  // The same, or one less than the cost of an edge between the two that no table holds yet.
  Cost attachment[kMaxWidth][kMaxWidth];
};

// Compares the entries that differ by one connection. The one that has it goes if it costs more
// than the bottleneck Steiner distance; the other goes if an edge outside would cost no less.
void drop_by_exchange(Table& table, const Surroundings& surroundings, Context& context);

// The rank-based reduction of Bodlaender, Cygan, Kratsch and Nederlof. Of the partitions of k nodes
// it keeps 2^(k-1) at most: a cheapest basis, over GF(2), of the cuts that each agrees with.
void drop_by_rank(Table& table, Context& context);

}  // namespace treemip::steiner
