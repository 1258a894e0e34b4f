#include <nanobind/stl/vector.h>

#include "steiner/bindings.hpp"
#include "steiner/lp/cut_model.hpp"

namespace treemip::steiner {
namespace {

std::vector<double> checked_values(const InputArray<double>& values, std::size_t count) {
  require(values.size() == count, "the vector has the wrong length");
  return {values.data(), values.data() + count};
}

double checked_violation(double violation) {
  require(violation >= 1e-6 && violation < 1, "the violation must lie in [1e-6, 1)");
  return violation;
}

// Lower and upper sides, starts, columns and coefficients of the rows from `first` on.
nb::tuple rows_from(const CutModel& model, int first) {
  require(first >= 0, "the row is out of range");
  std::vector<double> lower, upper, values;
  std::vector<int> starts, columns;
  for (int index = first; index < count_of(model.rows()); ++index) {
    const Row& row = model.rows()[index];
    lower.push_back(row.least);
    upper.push_back(index < model.equation_count() ? 0 : std::numeric_limits<double>::infinity());
    starts.push_back(count_of(columns));
    columns.insert(columns.end(), row.plus.begin(), row.plus.end());
    values.resize(columns.size(), 1);
    columns.insert(columns.end(), row.minus.begin(), row.minus.end());
    values.resize(columns.size(), -1);
  }
  return nb::make_tuple(to_numpy(std::move(lower)), to_numpy(std::move(upper)),
                        to_numpy(std::move(starts)), to_numpy(std::move(columns)),
                        to_numpy(std::move(values)));
}

}  // namespace

void bind_cut_model(nb::module_& module) {
  nb::class_<Domain>(module, "Domain");
  nb::class_<CutModel, Relaxation>(module, "CutModel")
      .def(
          "__init__",
          [](CutModel* self, Instance& instance, const Dual& dual, const CutModel* previous) {
            require(instance.view() == dual.graph, "the dual belongs to another graph");
            require(!previous || &previous->instance() == &instance,
                    "the previous model belongs to another instance");
            new (self) CutModel(instance, dual, previous);  // in place, as nanobind asks
          },
          nb::arg("instance"), nb::arg("dual"), nb::arg("previous").none(), nb::keep_alive<1, 2>())
      .def_prop_ro("row_count", [](const CutModel& self) { return count_of(self.rows()); })
      .def("rows_from", &rows_from)
      .def("objective", [](const CutModel& self) { return to_numpy(self.objective()); })
      .def("lower_bounds", [](const CutModel& self) { return to_numpy(self.lower_bounds()); })
      .def("upper_bounds", [](const CutModel& self) { return to_numpy(self.upper_bounds()); })
      .def("price", &CutModel::price, WithoutGil())
      .def("take_steps", &CutModel::take_steps, WithoutGil())
      .def("set_duals",
           [](CutModel& self, const InputArray<double>& duals) {
             self.set_duals(checked_values(duals, self.rows().size()));
           })
      .def("refutes",
           [](CutModel& self, const InputArray<double>& ray) {
             return self.refutes(checked_values(ray, self.rows().size()));
           })
      .def("set_point",
           [](CutModel& self, const InputArray<double>& columns) {
             self.set_point(checked_values(columns, self.column_count()));
           })
      .def(
          "separate",
          [](CutModel& self, double violation) {
            return self.separate(checked_violation(violation));
          },
          nb::arg("violation"), WithoutGil())
      .def(
          "start_separating",
          [](CutModel& self, double violation) {
            self.start_separating(checked_violation(violation));
          },
          WithoutGil())
      .def("stop_separating", &CutModel::stop_separating, WithoutGil())
      .def(
          "branching_column", [](CutModel& self) { return current(self).branching_column(); },
          WithoutGil())
      .def("fractionality", &CutModel::fractionality)
      .def("child",
           [](const CutModel& self, int column, bool used) {
             require(column >= 0 && column < self.column_count(), "the column is out of range");
             return self.child(column, used);
           })
      .def("enter",
           [](CutModel& self, const Domain& domain) {
             require(domain.model == self.domain.model, "the domain belongs to another model");
             self.domain = domain;
           })
      .def("purge", &CutModel::purge, nb::arg("patience"))
      .def("row_serials", [](const CutModel& self) {
        std::vector<std::int64_t> serials;
        for (const Row& row : self.rows()) serials.push_back(row.serial);
        return to_numpy(std::move(serials));
      });
}

}  // namespace treemip::steiner
