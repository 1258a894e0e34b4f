#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "common/arrays.hpp"
#include "text/scanning.hpp"

namespace treemip::text {
namespace {

std::vector<std::pair<std::int64_t, std::int64_t>> word_breaks(std::string_view text) {
  std::vector<std::pair<std::int64_t, std::int64_t>> pairs;
  for (const Place& place : breaks_before_words(text)) pairs.emplace_back(place.offset, place.line);
  return pairs;
}

// Python's own parser, unlike the C library's, pays no heed to the locale.
double parse_float(std::string_view number) {
  const double value = PyOS_string_to_double(std::string(number).c_str(), nullptr, nullptr);
  if (PyErr_Occurred()) throw nb::python_error();
  return value;
}

nb::object table_of(std::string_view text, std::string_view keyword, int ids, int numbers) {
  require(ids >= 0 && numbers >= 0 && ids + std::int64_t{numbers} <= 8, "at most 8 columns");
  require(!keyword.empty() && keyword.find('\n') == keyword.npos, "the keyword must be a word");
  std::optional<Table> table = read_table(text, {keyword, ids, numbers}, parse_float);
  if (!table) return nb::none();
  const auto shaped = [&](auto values, int columns) -> nb::object {
    const auto by_column =
        nb::cast(to_numpy(std::move(values))).attr("reshape")(columns, table->capacity);
    return by_column.attr("T")[nb::slice(table->rows)];
  };
  return nb::make_tuple(shaped(std::move(table->ids), ids),
                        table->floats.empty() ? shaped(std::move(table->integers), numbers)
                                              : shaped(std::move(table->floats), numbers));
}

}  // namespace

NB_MODULE(_text, module) {
  module.def("breaks_before_words", &word_breaks);
  module.def("read_table", &table_of);
}

}  // namespace treemip::text
