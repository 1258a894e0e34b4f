#include <nanobind/stl/vector.h>

#include "steiner/bindings.hpp"
#include "steiner/lp/relaxation.hpp"

namespace treemip::steiner {
namespace {

Relaxation& current(Relaxation& model) {
  require(model.is_current(), "the model's graph has changed");
  return model;
}

}  // namespace

void bind_relaxation(nb::module_& module) {
  nb::class_<Domain>(module, "Domain");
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
      .def(
          "branching_column", [](Relaxation& self) { return current(self).branching_column(); },
          WithoutGil())
      .def("fractionality", &Relaxation::fractionality)
      .def("child",
           [](const Relaxation& self, int column, bool used) {
             require(column >= 0 && column < self.column_count(), "the column is out of range");
             return self.child(column, used);
           })
      .def("enter",
           [](Relaxation& self, const Domain& domain) {
             require(domain.model == self.domain.model, "the domain belongs to another model");
             self.domain = domain;
           })
      .def("open_edges", &Relaxation::open_edges)
      .def("live_share", &Relaxation::live_share)
      .def(
          "conclude", [](Relaxation& self, int depth) { current(self).conclude(depth); },
          WithoutGil());
}

}  // namespace treemip::steiner
