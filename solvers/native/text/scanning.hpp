// The loops over every character of a large file. They pass on whatever needs a second look.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

namespace treemip::text {

struct Place {
  std::int64_t offset;  // in code points
  std::int64_t line;    // the line ends before it
};

// The line ends of a UTF-8 text that no line of data follows: one whose first word has one or two
// letters.
std::vector<Place> breaks_before_words(std::string_view text);

// By column, with ids from 0. The numbers are integers unless one is written as a float.
struct Table {
  std::size_t rows = 0, capacity = 0;  // column i starts at i * capacity
  std::vector<std::int64_t> ids, integers;
  std::vector<double> floats;
};

struct Layout {
  std::string_view keyword;
  int ids, numbers;
};

// Rounds a number correctly, for those few that one division does not.
using FloatParser = std::function<double(std::string_view)>;

// Lines of the keyword, ids and numbers, between spaces or tabs. Nothing if a line is of another
// form and not blank, or if a number is so large that it might lose digits.
std::optional<Table> read_table(std::string_view text, const Layout& layout,
                                const FloatParser& parse_float);

}  // namespace treemip::text
