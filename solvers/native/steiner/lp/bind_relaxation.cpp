#include <nanobind/stl/vector.h>

#include "steiner/bindings.hpp"
#include "steiner/lp/relaxation.hpp"

namespace treemip::steiner {
void bind_relaxation(nb::module_& module) {
  nb::class_<Relaxation>(module, "Relaxation")
      .def(
          "round",
          [](Relaxation& self, double noise) {
            require(noise >= 0 && noise <= 1, "the noise must lie in [0, 1]");
            current(self).round(noise);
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
