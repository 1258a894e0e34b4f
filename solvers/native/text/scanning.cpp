#include "text/scanning.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace treemip::text {

namespace {

constexpr int kMaxDigits = 18;  // so many fit an integer
constexpr std::uint64_t kExactInFloats = std::uint64_t{1} << 53;
constexpr double kPowersOfTen[kMaxDigits + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,
                                                 1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
                                                 1e14, 1e15, 1e16, 1e17, 1e18};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

bool starts_with_data(std::string_view line) {
  std::size_t at = 0;
  const auto skip = [&](bool (*wanted)(char)) {
    const std::size_t first = at;
    while (at < line.size() && wanted(line[at])) ++at;
    return at - first;
  };
  skip(is_blank);
  const std::size_t letters = skip(is_letter);
  return letters > 0 && letters < 3 && skip(is_blank) > 0;
}

// Reads up to a line end, which the text must have.
class Cursor {
 public:
  explicit Cursor(const char* at) : at_(at) {}

  const char* at() const { return at_; }

  // Returns whether there were any.
  bool skip_blanks() {
    const char* first = at_;
    while (is_blank(*at_)) ++at_;
    return at_ != first;
  }

  bool take(char wanted) { return *at_ == wanted && (++at_, true); }

  bool take(std::string_view word) {
    return std::all_of(word.begin(), word.end(), [&](char c) { return take(c); });
  }

  // Appends the digits to the value, and returns their number.
  std::ptrdiff_t take_digits(std::uint64_t& value) {
    const char* first = at_;
    for (; is_digit(*at_); ++at_) value = 10 * value + static_cast<std::uint64_t>(*at_ - '0');
    return at_ - first;
  }

  // Returns whether it is a minus.
  bool take_sign() { return !take('+') && take('-'); }

 private:
  const char* at_;
};

class TableReader {
 public:
  TableReader(const Layout& layout, const FloatParser& parse_float, std::size_t capacity)
      : layout_(layout), parse_float_(parse_float) {
    table.capacity = capacity;
    table.ids.resize(capacity * layout.ids);
    table.integers.resize(capacity * layout.numbers);
  }

  // The text ends with a line end.
  bool read_lines(std::string_view text) {
    for (Cursor cursor(text.data()); cursor.at() != text.data() + text.size();) {
      cursor.skip_blanks();
      if (!cursor.take('\n') && !read_row(cursor)) return false;
    }
    return true;
  }

  bool is_exact() const {
    return std::all_of(table.floats.begin(), table.floats.end(), [](double value) {
      return std::abs(value) < static_cast<double>(kExactInFloats);
    });
  }

  Table table;

 private:
  bool read_row(Cursor& cursor) {
    if (!cursor.take(layout_.keyword)) return false;
    for (int column = 0; column < layout_.ids; ++column) {
      std::uint64_t id = 0;
      if (!cursor.skip_blanks()) return false;
      if (const auto digits = cursor.take_digits(id); !digits || digits > kMaxDigits) return false;
      table.ids[column * table.capacity + table.rows] = static_cast<std::int64_t>(id) - 1;
    }
    for (int column = 0; column < layout_.numbers; ++column)
      if (!cursor.skip_blanks() || !read_number(cursor, column * table.capacity + table.rows))
        return false;
    ++table.rows;
    cursor.skip_blanks();
    return cursor.take('\n');
  }

  bool read_number(Cursor& cursor, std::size_t place) {
    const char* first = cursor.at();
    const bool negative = cursor.take_sign();
    std::uint64_t value = 0, exponent = 0;
    const auto before_point = cursor.take_digits(value);
    const bool has_point = cursor.take('.');
    const auto decimals = cursor.take_digits(value), digits = before_point + decimals;
    const bool has_exponent = cursor.take('e') || cursor.take('E');
    if (has_exponent) cursor.take_sign();
    if (!digits || (has_exponent && !cursor.take_digits(exponent))) return false;
    if (table.floats.empty() && !has_point && !has_exponent) {
      if (digits > kMaxDigits) return false;
      table.integers[place] = (negative ? -1 : 1) * static_cast<std::int64_t>(value);
      return true;
    }
    if (table.floats.empty()) {
      table.floats.assign(table.integers.begin(), table.integers.end());
      table.integers = {};
    }
    // Both sides of this division are exact, so it rounds correctly.
    const bool simple = !has_exponent && digits <= kMaxDigits && value <= kExactInFloats;
    table.floats[place] =
        simple ? (negative ? -1.0 : 1.0) * static_cast<double>(value) / kPowersOfTen[decimals]
               : parse_float_({first, static_cast<std::size_t>(cursor.at() - first)});
    return true;
  }

  const Layout& layout_;
  const FloatParser& parse_float_;
};

}  // namespace

std::vector<Place> breaks_before_words(std::string_view text) {
  std::vector<Place> places;
  std::int64_t line = 0, offset = 0;
  std::size_t counted = 0;
  const auto starts_code_point = [](char c) { return (c & 0xc0) != 0x80; };
  for (auto at = text.find('\n'); at != text.npos; at = text.find('\n', at + 1), ++line) {
    if (starts_with_data(text.substr(at + 1))) continue;
    offset += std::count_if(text.begin() + counted, text.begin() + at, starts_code_point);
    counted = at;
    places.push_back({offset, line});
  }
  return places;
}

std::optional<Table> read_table(std::string_view text, const Layout& layout,
                                const FloatParser& parse_float) {
  const std::size_t ended = text.rfind('\n') + 1;
  TableReader reader(layout, parse_float, std::count(text.begin(), text.end(), '\n') + 1);
  const std::string last = std::string(text.substr(ended)) + '\n';
  if (reader.read_lines(text.substr(0, ended)) && reader.read_lines(last) && reader.is_exact())
    return std::move(reader.table);
  return std::nullopt;
}

}  // namespace treemip::text
