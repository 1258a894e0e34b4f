#include "steiner/bindings.hpp"
#include "steiner/flow/flow_model.hpp"

namespace treemip::steiner {

void bind_flow_model(nb::module_& module) {
  nb::class_<Commodities>(module, "Commodities")
      .def("__init__",
           [](Commodities* self, Instance& instance, const Dual& dual, double margin) {
             require(instance.view() == dual.graph, "the dual belongs to another graph");
             require(margin >= 1, "the margin is below 1");
             new (self) Commodities(dual, margin, instance.context());
           })
      .def_ro("edge_blocks", &Commodities::edge_blocks)
      .def_ro("bytes", &Commodities::bytes);
  nb::class_<FlowModel, Relaxation>(module, "FlowModel")
      .def(
          "__init__",
          [](FlowModel* self, Instance& instance, const Dual& dual,
             const Commodities& commodities) {
            require(instance.view() == dual.graph, "the dual belongs to another graph");
            require(commodities.graph == dual.graph && commodities.root == dual.root,
                    "the commodities belong to another dual");
            nb::gil_scoped_release release;
            new (self) FlowModel(instance, dual, commodities);  // in place, as nanobind asks
          },
          nb::keep_alive<1, 2>())
      .def("iterate", &FlowModel::iterate, WithoutGil())
      .def("price", &FlowModel::price, WithoutGil())
      .def("chained_dual", &FlowModel::chained_dual, WithoutGil());
}

}  // namespace treemip::steiner
