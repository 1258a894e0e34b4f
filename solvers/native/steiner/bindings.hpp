#pragma once

#include "common/arrays.hpp"
#include "steiner/core/graph.hpp"
#include "steiner/core/team.hpp"

namespace treemip::steiner {

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using Integers = InputArray<std::int64_t>;

// An undirected graph with its terminals. The caller sets the root.
Input checked_input(std::int64_t node_count, const Integers& tails, const Integers& heads,
                    const Integers& costs, const Integers& required, Cost grain);

template <class AnyInstance>
const std::vector<int>& present_edges(AnyInstance& instance, const std::vector<int>& edges) {
  const int count = instance.view()->edge_count;
  for (const int edge : edges) require(edge >= 0 && edge < count, "an edge is out of range");
  return edges;
}

template <class AnyInstance>
void use_threads(AnyInstance& instance, int count) {
  require(!instance.context().team, "the threads have been set");
  if (count > 1) instance.context().team = std::make_shared<Team>(count - 1);
}

template <class Model>
Model& current(Model& model) {
  require(model.is_current(), "the model's graph has changed");
  return model;
}

void bind_proof(nb::module_& module);
void bind_relaxation(nb::module_& module);
void bind_cut_model(nb::module_& module);
void bind_flow_model(nb::module_& module);
void bind_arc_graph(nb::module_& module);
void bind_node_search(nb::module_& module);
void bind_prizes(nb::module_& module);
void bind_treewidth(nb::module_& module);

}  // namespace treemip::steiner
