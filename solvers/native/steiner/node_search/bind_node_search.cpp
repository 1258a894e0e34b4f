#include "steiner/bindings.hpp"
#include "steiner/node_search/node_search.hpp"
#include "steiner/primal/heuristics.hpp"
#include "steiner/primal/trees.hpp"

namespace treemip::steiner {
namespace {

class SteinerIncumbent : public Incumbent {
 public:
  explicit SteinerIncumbent(Instance& instance) : instance_(instance) {}

  std::shared_ptr<const Digraph> view() override { return instance_.view(); }
  Cost budget() const override { return instance_.budget(); }
  void raise_bound(Cost bound) override { instance_.raise_lower(bound); }

  void round(const std::vector<double>& share) override {
    const std::vector<int>& terminals = view()->terminals;
    const int root = terminals[instance_.context().random.below(count_of(terminals))];
    construct_weighted(instance_, share, root, 2);
  }

  void span(const Flags& nodes) override {
    instance_.offer(spanning_tree(*view(), nodes, view()->root, instance_.context()));
  }

 private:
  Instance& instance_;
};

NodeSearch search_steiner_nodes(Instance& instance, const Dual& dual) {
  const auto view = instance.view();
  require(view == dual.graph, "the dual belongs to another graph");
  require(!view->directed && instance.upper() < kInfinity,
          "the search needs an undirected graph and a tree or a cutoff");
  return NodeSearch(dual, std::vector<Cost>(view->node_count(), 0), view->is_terminal,
                    std::make_unique<SteinerIncumbent>(instance), instance.context());
}

}  // namespace

void bind_node_search(nb::module_& module) {
  nb::class_<NodeSearch>(module, "NodeSearch")
      .def(
          "advance",
          [](NodeSearch& self, std::int64_t work) {
            require(self.is_current(), "the search belongs to another graph");
            return self.advance(work);
          },
          WithoutGil());
  module.def("search_nodes", &search_steiner_nodes, nb::keep_alive<0, 1>(), WithoutGil());
  module.def("is_shallow", [](Instance& instance) { return is_shallow(*instance.view()); });
}

}  // namespace treemip::steiner
