#include "steiner/bindings.hpp"
#include "steiner/dual/path_bounds.hpp"
#include "steiner/primal/heuristics.hpp"
#include "steiner/treewidth/partition_dp.hpp"

namespace treemip::steiner {

namespace {

// The multipliers are only made for a graph that turns out narrow.
template <class MakeMultipliers>
void run(Instance& instance, int root, const Flags& banned, const MakeMultipliers& make,
         const PartitionLimits& limits) {
  require(limits.trial >= 0 && limits.trial <= limits.work && limits.work < kInfinity,
          "the work is out of range");
  if (instance.solved()) return;
  Context& context = instance.context();
  const Decomposition branches = decompose_within(*instance.view(), root, banned, limits, context);
  if (branches.empty()) return;
  const PartitionOutcome outcome = solve_by_partitions(branches, make(), limits, context);
  if (!outcome.edges.empty()) adopt(instance, outcome.edges, 0);
  if (outcome.finished) instance.raise_lower(kInfinity);
}

void run_with_ascent(Instance& instance, const Dual& dual, std::int64_t work, std::int64_t trial,
                     std::int64_t bytes) {
  require(instance.view() == dual.graph, "the dual belongs to another graph");
  const PathBounds bounds(dual, instance.budget(), instance.context());
  Flags banned;
  for (const int arc : dual.graph->arcs()) banned.push_back(bounds.rules_out_arc(arc));
  const auto make = [&] { return Multipliers(dual, banned, instance.context()); };
  run(instance, dual.root, banned, make, {instance.budget(), work, trial, bytes});
}

void run_with_multipliers(Instance& instance, const Multipliers& kept, std::int64_t work,
                          std::int64_t trial, std::int64_t bytes) {
  require(instance.view() == kept.graph, "the multipliers belong to another graph");
  const auto make = [&]() -> const Multipliers& { return kept; };
  run(instance, kept.root, kept.banned, make, {instance.budget(), work, trial, bytes});
}

}  // namespace

void bind_treewidth(nb::module_& module) {
  nb::class_<Multipliers>(module, "Multipliers").def(nb::init<const CutModel&>());
  module.def("solve_by_partitions", &run_with_ascent, WithoutGil());
  module.def("solve_by_partitions", &run_with_multipliers, WithoutGil());
}

}  // namespace treemip::steiner
