// The search for a certificate. Its nodes are those of the input, which no reduction renumbers.
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "steiner/bindings.hpp"
#include "steiner/flow/flow_model.hpp"
#include "steiner/proof/bypass.hpp"
#include "steiner/proof/case_bound.hpp"

namespace treemip::steiner {

using namespace proof;

namespace {

template <class T>
OutputArray<std::int64_t> as_integers(const std::vector<T>& values) {
  return to_numpy(std::vector<std::int64_t>(values.begin(), values.end()));
}

std::vector<Cost> checked_costs(const Integers& costs, const Integers& tails,
                                const Integers& heads) {
  require(tails.size() == heads.size() && tails.size() == costs.size(), "the lengths differ");
  std::vector<Cost> values(costs.data(), costs.data() + costs.size());
  for (const Cost cost : values)
    require(cost >= 0 && cost <= kMaxTreeCost, "a cost is out of range");
  return values;
}

nb::tuple bypass_nodes(std::int64_t node_count, const Integers& tails, const Integers& heads,
                       const Integers& costs, const Integers& terminals,
                       std::function<bool()> should_stop) {
  const int count = checked_count(node_count, "the node count");
  Bypass bypass(checked_ids(tails, count, "a tail"), checked_ids(heads, count, "a head"),
                checked_costs(costs, tails, heads));
  Flags is_terminal(count, 0);
  for (const int node : checked_ids(terminals, count, "a terminal")) is_terminal[node] = 1;
  Context context(0, Stop(std::move(should_stop)));
  bypass.run(std::move(is_terminal), context);
  return nb::make_tuple(as_integers(bypass.nodes), as_integers(bypass.heads),
                        as_integers(bypass.costs), as_integers(bypass.extended),
                        as_integers(bypass.onward));
}

Case make_case(std::int64_t node_count, const Integers& tails, const Integers& heads,
               const Integers& costs, int root, const Integers& terminals, const Integers& needed) {
  const int count = checked_count(node_count, "the node count");
  std::vector<Cost> values = checked_costs(costs, tails, heads);
  auto from = checked_ids(tails, count, "a tail"), to = checked_ids(heads, count, "a head");
  require(std::is_sorted(to.begin(), to.end()), "the heads must be in order");
  require(root >= 0 && root < count, "the root is out of range");
  for (std::size_t arc = 0; arc < to.size(); ++arc)
    require(from[arc] != to[arc] && to[arc] != root, "an arc is a loop or enters the root");
  return {std::make_shared<Digraph>(count, std::move(from), std::move(to), root), std::move(values),
          root, checked_ids(terminals, count, "a terminal"), checked_ids(needed, count, "a node")};
}

void require_same_nodes(const Case& of, const Digraph& view) {
  require(view.label.back() < of.graph->node_count(), "the multipliers belong to another graph");
}

const Digraph& view_of(const Relaxation& model) { return *current(model).instance().view(); }

using Duals = std::variant<std::monostate, const CutModel*, const Dual*>;

CaseBound bound_of(const Case& of, Duals source, Cost factor, const Integers& guide_arcs, Cost goal,
                   std::uint64_t seed, std::function<bool()> should_stop) {
  require(goal > 0 && goal <= kMaxTreeCost && factor > 0, "the goal or the factor is out of range");
  const Tree guide{checked_ids(guide_arcs, of.graph->arc_count(), "an arc")};
  Context context(seed, Stop(std::move(should_stop)));
  nb::gil_scoped_release release;
  proof::Multipliers multipliers;
  if (const auto model = std::get_if<const CutModel*>(&source)) {
    require_same_nodes(of, view_of(**model));
    multipliers = multipliers_of(**model, factor);
  } else if (const auto dual = std::get_if<const Dual*>(&source)) {
    require_same_nodes(of, *(*dual)->graph);
    multipliers = multipliers_of(**dual, factor);
  }
  return bound_case(of, std::move(multipliers), guide, goal, context);
}

// Each with its sink, its nodes from the lowest upwards, and the rises up to the last above 0.
nb::list hills_of(const CaseBound& bound) {
  nb::list hills;
  for (Hill hill : bound.multipliers.hills) {
    std::stable_sort(hill.members.begin(), hill.members.end(),
                     [](const auto& a, const auto& b) { return a.height < b.height; });
    std::vector<std::int64_t> nodes, rises;
    Cost below = 0;
    for (const auto [node, height] : hill.members) {
      nodes.push_back(node);
      rises.push_back(height - std::exchange(below, height));
    }
    while (!rises.empty() && rises.back() == 0) rises.pop_back();
    if (!rises.empty())
      hills.append(
          nb::make_tuple(hill.sink, to_numpy(std::move(nodes)), to_numpy(std::move(rises))));
  }
  return hills;
}

// Makes the case the model's domain.
void restrict_model(const Case& of, Relaxation& model) {
  const Digraph& view = view_of(model);
  require_same_nodes(of, view);
  Flags needed(of.graph->node_count(), 0), is_parent = needed;
  for (const int node : of.needed) needed[node] = 1;
  for (const int node : view.nodes()) {
    const Range allowed = of.graph->entering(view.label[node]);
    for (const int arc : allowed) is_parent[of.graph->tail[arc]] = 1;
    for (const int arc : view.entering(node))
      model.domain.banned[arc] = !is_parent[view.label[view.tail[arc]]];
    for (const int arc : allowed) is_parent[of.graph->tail[arc]] = 0;
    model.domain.required[node] = view.is_terminal[node] || needed[view.label[node]];
  }
}

// The tail and head of an arc to branch on, or kNone and a node.
std::optional<std::pair<int, int>> choose_branch(CutModel& model) {
  const Digraph& view = view_of(model);
  require(model.column_count() == view.arc_count() + view.node_count(), "an arc has no column");
  const Domain domain = model.domain;
  model.price();  // which tells the model its gap, but fixes arcs without a record
  model.domain = domain;
  const int column = model.branching_column();
  if (column == kNone) return {};
  if (column >= view.arc_count()) return {{kNone, view.label[column - view.arc_count()]}};
  return {{view.label[view.tail[column]], view.label[view.head[column]]}};
}

}  // namespace

void bind_proof(nb::module_& module) {
  nb::class_<CaseBound>(module, "CaseBound")
      .def_ro("value", &CaseBound::value)
      .def_prop_ro("kept_count",
                   [](const CaseBound& self) {
                     return std::count(self.kept.begin(), self.kept.end(), char{1});
                   })
      .def("kept", [](const CaseBound& self) { return as_integers(self.kept); })
      .def("needed", [](const CaseBound& self) { return as_integers(self.needed); })
      .def("reduced", [](const CaseBound& self) { return as_integers(self.reduced); })
      .def("hills", &hills_of)
      .def("balances", [](const CaseBound& self) { return self.multipliers.balances; });
  nb::class_<Case>(module, "Case")
      .def("bound", &bound_of, nb::arg("source").none(), nb::arg("factor"), nb::arg("guide"),
           nb::arg("goal"), nb::arg("seed"), nb::arg("should_stop"))
      .def("restrict", &restrict_model);
  module.def("bypass_nodes", &bypass_nodes);
  module.def("make_case", &make_case);
  module.def("choose_branch", &choose_branch, WithoutGil());
  module.def(
      "cut_model_of_all_arcs",
      [](Instance& instance, const Dual& dual) {
        require(instance.view() == dual.graph, "the dual belongs to another graph");
        return std::make_unique<CutModel>(instance, dual, nullptr, true);
      },
      nb::keep_alive<0, 1>());
  module.def(
      "flow_model_of_all_arcs",
      [](Instance& instance, const Dual& dual, const Commodities& commodities) {
        require(instance.view() == dual.graph && commodities.graph == dual.graph &&
                    commodities.root == dual.root,
                "the dual or the commodities belong to another graph");
        return std::make_unique<FlowModel>(instance, dual, commodities, true);
      },
      nb::keep_alive<0, 1>());
}

}  // namespace treemip::steiner
