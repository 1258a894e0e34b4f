#include <nanobind/stl/vector.h>

#include "steiner/bindings.hpp"
#include "steiner/lp/relaxation.hpp"
#include "steiner/primal/heuristics.hpp"

namespace treemip::steiner {
void bind_relaxation(nb::module_& module) {
  nb::class_<Rounding>(module, "Rounding")
      .def(
          "offer_to",
          [](const Rounding& self, Instance& instance) {
            require(instance.view() == self.graph, "the point belongs to another graph");
            construct_weighted(instance, self.weight, self.root, 3);
          },
          WithoutGil());
  nb::class_<Relaxation>(module, "Relaxation")
      .def(
          "rounding",
          [](Relaxation& self, double noise) {
            require(noise >= 0 && noise <= 1, "the noise must lie in [0, 1]");
            return self.rounding(noise);
          },
          WithoutGil())
      .def(
          "ascend_again",
          [](Relaxation& self) {
            Dual dual = zero_dual(self.instance().view(), self.heir_to_root());
            ascend(dual, dual.graph->terminals, {true}, self.instance().context());
            return dual;
          },
          WithoutGil())
      .def("support", &Relaxation::support)
      .def("open_edges", &Relaxation::open_edges)
      .def("live_share", &Relaxation::live_share)
      .def(
          "conclude", [](Relaxation& self, int depth) { current(self).conclude(depth); },
          WithoutGil());
}

}  // namespace treemip::steiner
