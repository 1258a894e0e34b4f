// Heuristics on an instance's present graph. Each offers its trees to the instance.
#pragma once

#include "steiner/core/instance.hpp"

namespace treemip::steiner {

// Grows a tree from a random terminal, under costs with relative noise, and improves it.
void construct(Instance& instance, double noise, int passes);

// The same, where each arc's cost is first multiplied by its weight, from 0 to 1.
void construct_weighted(Instance& instance, const std::vector<double>& weight, int root,
                        int passes);

// Regrows one of the best trees with some of its nodes shunned and some others favoured.
void mutate(Instance& instance, int passes);

// Anneals the best tree of an undirected graph for about so much work.
void anneal(Instance& instance, std::int64_t work);

// Finds the tree within some edges of the present graph, and improves it.
void adopt(Instance& instance, const std::vector<int>& edges, int passes);

// Redraws the best elites in the present graph. Returns the best tree there, if there is one.
Tree refresh_elites(Instance& instance, int count, int passes);

// The edges of the best tree in the present graph, with its cost, and about so many more edges
// around one of its nodes.
struct Window {
  std::vector<int> edges;
  Cost cost = kInfinity;
};
Window random_window(Instance& instance, int edge_count);

// The edges of the best `count` elites.
std::vector<int> elite_edges(Instance& instance, int count);

}  // namespace treemip::steiner
