// An arc goes if the dual bound, with the reduced costs of the arc and of the paths that it needs,
// exceeds the budget. An edge goes if both of its arcs do.
#include "steiner/dual/path_bounds.hpp"
#include "steiner/reduce/reductions.hpp"

namespace treemip::steiner {

void reduce_by_dual(Instance& instance, const Dual& dual) {
  instance.raise_lower(dual.bound);
  if (instance.solved() || instance.upper() >= kInfinity) return;
  const Digraph& graph = *dual.graph;
  const PathBounds bounds(dual, instance.budget(), instance.context());
  Flags needed(graph.edge_count, 0);
  for (const int arc : graph.arcs())
    if (!bounds.rules_out_arc(arc)) needed[graph.edge[arc]] = 1;
  instance.graph.keep_edges(needed);
  instance.context().spend(2 * std::int64_t{graph.arc_count()});
}

}  // namespace treemip::steiner
