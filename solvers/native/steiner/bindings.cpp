// Ids lapse when a graph is compacted, so whatever carries them is checked against the instance.
#include "steiner/bindings.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "steiner/core/team.hpp"
#include "steiner/exact/subset_dp.hpp"
#include "steiner/primal/heuristics.hpp"
#include "steiner/primal/trees.hpp"
#include "steiner/reduce/reductions.hpp"

namespace treemip::steiner {
namespace {

void require_bounded_trees(const Input& input) {
  std::vector<Cost> costs;
  for (const InputEdge& edge : input.edges) costs.push_back(edge.cost);
  const int most = std::min(count_of(costs), input.node_count - 1);
  std::nth_element(costs.begin(), costs.begin() + most, costs.end(), std::greater<>());
  Cost total = 0;
  for (int i = 0; i < most; ++i) total = capped_sum(total, costs[i]);
  require(total <= kMaxTreeCost, "a tree could cost more than 2**56");
}

Instance make_instance(std::int64_t node_count, const Integers& tails, const Integers& heads,
                       const Integers& costs, bool directed, const Integers& required, Cost grain,
                       double tolerance, std::uint64_t seed, std::function<bool()> should_stop) {
  Input input = checked_input(node_count, tails, heads, costs, required, grain);
  require(!input.terminals.empty(), "there must be a terminal");
  require(tolerance >= 0 && tolerance < 1, "the tolerance must lie in [0, 1)");
  input.directed = directed;
  input.root = input.terminals[0];
  auto context = std::make_shared<Context>(seed, Stop(std::move(should_stop)));
  nb::gil_scoped_release release;
  return Instance(std::move(input), {grain, tolerance}, std::move(context));
}

const Dual& current(Instance& instance, const Dual& dual) {
  require(instance.view() == dual.graph, "the dual belongs to another graph");
  return dual;
}

const Block& intact(const Instance& instance, const Block& block) {
  require(instance.keeps_ids_of(block.view), "the block belongs to another graph");
  for (const int edge : block.edges)
    require(instance.graph.edge(edge).alive(), "the block has changed");
  return block;
}

Dual ascend_from(Instance& instance, int rank, bool guided, bool keep_chains, std::int64_t work) {
  const auto view = instance.view();
  require(rank < count_of(view->terminals), "the root is out of range");
  const int root = rank < 0 || view->directed ? view->root : view->terminals[rank];
  Tree guide;
  if (guided) guide = refresh_elites(instance, 1, 1);
  if (guide.exists() && root != view->root)
    guide = spanning_tree(*view, nodes_of(*view, guide), root, instance.context());
  Dual dual = zero_dual(view, root);
  ascend(dual, view->terminals, {keep_chains, &guide, nullptr, work}, instance.context());
  instance.raise_lower(dual.bound);
  return dual;
}

void run_subsets(Instance& instance, const Dual& dual, std::int64_t work, std::int64_t bytes) {
  require(work >= 0 && work < kInfinity, "the work is out of range");
  const SubsetOutcome outcome = solve_by_subsets(
      current(instance, dual), {instance.budget(), work, bytes}, instance.context());
  if (outcome.found) adopt(instance, outcome.edges, 0);
  if (outcome.finished) instance.raise_lower(kInfinity);
}

bool same_ends(const Input& first, const Input& second) {
  return std::equal(
      first.edges.begin(), first.edges.end(), second.edges.begin(), second.edges.end(),
      [](const InputEdge& a, const InputEdge& b) { return a.tail == b.tail && a.head == b.head; });
}

void bind_state(nb::class_<Instance>& instance) {
  instance.def_prop_ro("upper", &Instance::upper)
      .def_prop_ro("lower", &Instance::lower)
      .def_prop_ro("step", &Instance::step)
      .def_prop_ro("solved", &Instance::solved)
      .def_prop_ro("has_tree", &Instance::has_tree)
      .def_prop_ro("fixed_cost", [](const Instance& self) { return self.graph.fixed_cost(); })
      .def_prop_ro("directed", [](const Instance& self) { return self.graph.directed(); })
      .def_prop_ro("edge_count", [](const Instance& self) { return self.graph.edge_count(); })
      .def_prop_ro("terminal_count",
                   [](const Instance& self) { return self.graph.terminal_count(); })
      .def_prop_ro("node_count", [](Instance& self) { return self.view()->node_count(); })
      .def_prop_ro("work", [](Instance& self) { return self.context().work(); })
      .def_prop_ro("stopped", [](Instance& self) { return self.context().spend(0); })
      .def("best_edges", &Instance::best_edges, WithoutGil())
      .def_prop_ro("thread_count", [](Instance& self) { return Job::members(self.context()); })
      .def("use_threads", &use_threads<Instance>)
      .def("lend_core",
           [](Instance& self, bool lent) {
             if (self.context().team) self.context().team->lend_core(lent);
           })
      .def("cancel", [](Instance& self) { self.context().cancel(); })
      .def("absorb",
           [](Instance& self, const Instance& copy) {
             require(self.shares_ids_with(copy) &&
                         self.graph.edge_slots() == copy.graph.edge_slots() &&
                         self.graph.fixed_origins() == copy.graph.fixed_origins(),
                     "the graphs have parted");
             self.absorb(copy);
           })
      .def("random_below",
           [](Instance& self, int end) { return self.context().random.below(std::max(end, 1)); })
      .def("start_from",
           [](Instance& self, const Integers& edges) {
             self.start_from(checked_ids(edges, count_of(self.input().edges), "an edge"));
           })
      .def("cut_off", [](Instance& self, Cost cost) { self.cut_off(std::max<Cost>(cost, 0)); })
      .def("raise_lower",
           [](Instance& self, Cost bound) {
             self.raise_lower(std::clamp<Cost>(bound, 0, kInfinity) - self.graph.fixed_cost());
           })
      .def(
          "part",
          [](Instance& self, const std::vector<int>& edges) {
            const auto view = self.view();
            std::vector<int> scratch;
            return self.part(subgraph(self.graph, present_edges(self, edges), view->terminals,
                                      view->root, scratch));
          },
          WithoutGil())
      .def("fork", [](Instance& self) {
        self.view();
        Instance copy = self;
        copy.set_context(std::make_shared<Context>(self.context().fork()));
        return copy;
      });
}

void bind_reductions(nb::class_<Instance>& instance) {
  instance.def("reduce_by_degree", &reduce_by_degree, WithoutGil())
      .def("remove_unreachable", &remove_unreachable, WithoutGil())
      .def(
          "remove_detours", [](Instance& self) { remove_detours(self.graph, {}, self.context()); },
          WithoutGil())
      .def("remove_long_edges", &remove_long_edges, WithoutGil())
      .def("contract_short_links", &contract_short_links, WithoutGil())
      .def("replace_nodes", &replace_nodes, WithoutGil())
      .def(
          "reduce_by_dual",
          [](Instance& self, const Dual& dual) { reduce_by_dual(self, current(self, dual)); },
          WithoutGil())
      .def(
          "reduce_by_extension",
          [](Instance& self, const Dual& dual, int depth) {
            reduce_by_extension(self, current(self, dual), depth);
          },
          WithoutGil())
      .def("blocks", &needed_blocks, WithoutGil())
      .def("block_part",
           [](Instance& self, const Block& block) { return self.part(intact(self, block).input); })
      .def("fix_block", [](Instance& self, const Block& block, const Instance& part) {
        require(part.has_tree() && same_ends(part.input(), intact(self, block).input),
                "the part has no tree of this block");
        std::vector<int> edges = part.best_edges();
        for (int& edge : edges) edge = block.edges[edge];
        fix_block(self, block, edges);
      });
}

void bind_search(nb::class_<Instance>& instance) {
  instance
      .def(
          "construct",
          [](Instance& self, double noise, int passes) {
            require(noise >= 0 && noise <= 1, "the noise must lie in [0, 1]");
            construct(self, noise, passes);
          },
          WithoutGil())
      .def(
          "random_window",
          [](Instance& self, int edge_count) {
            Window window = random_window(self, edge_count);
            return std::pair(std::move(window.edges), window.cost);
          },
          WithoutGil())
      .def("anneal", &anneal, WithoutGil())
      .def("mutate", &mutate, WithoutGil())
      .def(
          "adopt",
          [](Instance& self, const std::vector<int>& edges, int passes) {
            adopt(self, present_edges(self, edges), passes);
          },
          WithoutGil())
      .def(
          "elite_edges",
          [](Instance& self, int count) {
            refresh_elites(self, count, 1);
            return elite_edges(self, count);
          },
          WithoutGil())
      .def("ascend", &ascend_from, nb::arg("rank"), nb::arg("guided") = false,
           nb::arg("keep_chains") = false, nb::arg("work") = kInfinity, WithoutGil())
      .def("solve_by_subsets", &run_subsets, WithoutGil());
}

}  // namespace

Input checked_input(std::int64_t node_count, const Integers& tails, const Integers& heads,
                    const Integers& costs, const Integers& required, Cost grain) {
  Input input;
  input.node_count = checked_count(node_count, "the node count");
  require(input.node_count > 0, "there must be a node");
  input.terminals = checked_ids(required, input.node_count, "a terminal");
  require(tails.size() == heads.size() && tails.size() == costs.size(),
          "tails, heads and costs differ in length");
  require(grain >= 1 && grain <= kMaxTreeCost, "the grain is out of range");
  const auto from = checked_ids(tails, input.node_count, "a tail");
  const auto to = checked_ids(heads, input.node_count, "a head");
  input.edges.reserve(from.size());
  for (std::size_t id = 0; id < from.size(); ++id) {
    const Cost cost = costs.data()[id];
    require(cost >= 0 && cost <= kMaxTreeCost && cost % grain == 0,
            "costs must be multiples of the grain, from 0 to 2**56");
    input.edges.push_back({from[id], to[id], cost});
  }
  require_bounded_trees(input);
  return input;
}

NB_MODULE(_steiner, module) {
  module.attr("INFINITY") = kInfinity;
  module.attr("MAX_TREE_COST") = kMaxTreeCost;
  module.attr("MAX_SUBSET_TERMINALS") = kMaxSubsetTerminals;
  nb::class_<Dual>(module, "Dual")
      .def_ro("bound", &Dual::bound)
      .def("tight_edges", &tight_edges, WithoutGil());
  nb::class_<Block>(module, "Block").def_prop_ro("edge_count", [](const Block& block) {
    return count_of(block.edges);
  });
  nb::class_<Instance> instance(module, "Instance");
  bind_state(instance);
  bind_reductions(instance);
  bind_search(instance);
  module.def("make_instance", &make_instance);
  bind_proof(module);
  bind_relaxation(module);
  bind_cut_model(module);
  bind_treewidth(module);
  bind_flow_model(module);
  bind_arc_graph(module);
  bind_node_search(module);
  bind_prizes(module);
}

}  // namespace treemip::steiner
