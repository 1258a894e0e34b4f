#include <nanobind/stl/function.h>
#include <nanobind/stl/vector.h>

#include "steiner/bindings.hpp"
#include "steiner/prizes/prize_dual.hpp"
#include "steiner/prizes/prize_reductions.hpp"
#include "steiner/prizes/prize_search.hpp"
#include "steiner/prizes/prize_trees.hpp"
#include "steiner/reduce/reductions.hpp"

namespace treemip::steiner {
namespace {

PrizeInstance make_prize_instance(const Integers& weights, const Integers& tails,
                                  const Integers& heads, const Integers& costs,
                                  const Integers& required, Cost grain, std::uint64_t seed,
                                  std::function<bool()> should_stop) {
  Input input = checked_input(static_cast<std::int64_t>(weights.size()), tails, heads, costs,
                              required, grain);
  input.root = kNone;
  std::vector<Cost> by_node(weights.data(), weights.data() + weights.size());
  Cost total = 0;
  for (const Cost weight : by_node) {
    require(weight >= -kMaxTreeCost && weight <= kMaxTreeCost && weight % grain == 0,
            "weights must be multiples of the grain, of size at most 2**56");
    total = capped_sum(total, std::abs(weight));
  }
  require(total <= kMaxTreeCost, "the weights add up to more than 2**56");
  auto context = std::make_shared<Context>(seed, Stop(std::move(should_stop)));
  nb::gil_scoped_release release;
  return PrizeInstance(std::move(input), std::move(by_node), grain, std::move(context));
}

nb::tuple remainder(PrizeInstance& instance) {
  const auto view = instance.view();
  std::vector<std::int64_t> tails, heads, costs,
      required(view->required.begin(), view->required.end());
  for (int id = 0; id < view->edge_count; ++id) {
    const Edge& edge = instance.graph.edge(id);
    tails.push_back(edge.tail);
    heads.push_back(edge.head);
    costs.push_back(edge.cost);
  }
  return nb::make_tuple(to_numpy(view->weight), to_numpy(std::move(tails)),
                        to_numpy(std::move(heads)), to_numpy(std::move(costs)),
                        to_numpy(std::move(required)));
}

}  // namespace

void bind_prizes(nb::module_& module) {
  using Self = PrizeInstance;
  nb::class_<PrizeDual>(module, "PrizeDual")
      .def(
          "tight_edges", [](const PrizeDual& self) { return tight_edges(self.dual); },
          WithoutGil());
  nb::class_<Self>(module, "PrizeInstance")
      .def_prop_ro("best_profit", &Self::best_profit)
      .def_prop_ro("goal", &Self::goal)
      .def_prop_ro("ceiling", &Self::ceiling)
      .def_prop_ro("solved", &Self::solved)
      .def_prop_ro("has_tree", &Self::has_tree)
      .def_prop_ro("best_node", &Self::best_node)
      .def_prop_ro("edge_count", [](const Self& self) { return self.graph.edge_count(); })
      .def_prop_ro("terminal_count", [](const Self& self) { return self.graph.terminal_count(); })
      .def_prop_ro("stopped", [](Self& self) { return self.context().spend(0); })
      .def_prop_ro("work", [](Self& self) { return self.context().work(); })
      .def("use_threads", &use_threads<Self>)
      .def("best_edges", &Self::best_edges, WithoutGil())
      .def("lower_ceiling", &Self::lower_ceiling)
      .def("start_from",
           [](Self& self, int node, const Integers& edges) {
             require(node >= 0 && node < self.input().node_count, "the node is out of range");
             self.start_from(node, checked_ids(edges, count_of(self.input().edges), "an edge"));
           })
      .def("accept", &Self::accept, WithoutGil())
      .def("remainder", &remainder)
      .def(
          "part",
          [](Self& self, const std::vector<int>& edges) {
            return self.part(present_edges(self, edges));
          },
          WithoutGil())
      .def("split_off_heaviest", &split_off_heaviest, WithoutGil())
      .def(
          "reduce_by_degree", [](Self& self) { reduce_by_degree(self); }, WithoutGil())
      .def(
          "remove_detours",
          [](Self& self) { remove_detours(self.graph, self.weight_by_label(), self.context()); },
          WithoutGil())
      .def(
          "anneal", [](Self& self, std::int64_t work) { anneal(self, work); }, WithoutGil())
      .def("require_profitable_nodes", &require_profitable_nodes, WithoutGil())
      .def(
          "ascend", [](Self& self, bool guided) { return ascend(self, guided); },
          nb::arg("guided") = false, WithoutGil())
      .def("reduce_by_dual",
           [](Self& self, const PrizeDual& dual) {
             require(self.view() == dual.view, "the dual belongs to another graph");
             std::vector<Cost> ceilings;
             {
               nb::gil_scoped_release release;
               ceilings = reduce_by_dual(self, dual);
             }
             return to_numpy(std::move(ceilings));
           })
      .def("remove_edges",
           [](Self& self, const Integers& edges) {
             Flags kept(self.view()->edge_count, 1);
             for (const int id : checked_ids(edges, count_of(kept), "an edge")) kept[id] = 0;
             self.graph.keep_edges(kept);
           })
      .def(
          "take",
          [](Self& self, const std::vector<int>& edges) { take(self, present_edges(self, edges)); },
          WithoutGil())
      .def(
          "construct",
          [](Self& self, double noise, int passes) {
            require(noise >= 0 && noise <= 1, "the noise must lie in [0, 1]");
            construct(self, noise, passes);
          },
          WithoutGil())
      .def(
          "adopt",
          [](Self& self, const std::vector<int>& edges, int passes) {
            adopt(self, present_edges(self, edges), passes);
          },
          WithoutGil());
  module.def(
      "search_nodes",
      [](Self& self, Cost step) {
        require(self.graph.terminal_count() > 0 && self.has_tree(),
                "the search needs a required node and a tree");
        return search_nodes(self, std::clamp(step, self.grain(), kMaxTreeCost));
      },
      nb::keep_alive<0, 1>(), WithoutGil());
  module.def("is_shallow", [](Self& self) { return is_shallow(*self.view()); });
  module.def("make_prize_instance", &make_prize_instance);
}

}  // namespace treemip::steiner
