// Heuristics that know about prizes. Each offers its tree to the instance.
#pragma once

#include "steiner/prizes/prize_instance.hpp"

namespace treemip::steiner {

// Joins all that is worth a leaf, under costs with relative noise, and keeps the best subtree.
void construct(PrizeInstance& instance, double noise, int passes);

// The same, where each arc seems to have a share of its cost, from 0 to 1.
void construct(PrizeInstance& instance, const std::vector<double>& share, int passes);

// Takes the minimum spanning tree of some nodes, if they are connected. The root is a required one.
void span_nodes(PrizeInstance& instance, const Flags& nodes, int root);

// Anneals the best tree for about so much work.
void anneal(PrizeInstance& instance, std::int64_t work);

// Takes the tree within some edges of the present view as it is, if it holds the required nodes.
void take(PrizeInstance& instance, const std::vector<int>& edges);

// Takes the tree within some edges of the present view, and improves it.
void adopt(PrizeInstance& instance, const std::vector<int>& edges, int passes);

// Builds a tree along the best so far, from a required node.
PrizeTree redraw_best(PrizeInstance& instance, int root);

}  // namespace treemip::steiner
