// All costs are integers, so no comparison in the engine needs a tolerance.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace treemip::steiner {

using Cost = std::int64_t;
using Flags = std::vector<char>;

// No tree of the input costs more than kMaxTreeCost, and seven infinities still add up.
constexpr Cost kMaxTreeCost = Cost{1} << 56;
constexpr Cost kInfinity = Cost{1} << 60;
constexpr int kNone = -1;

inline Cost capped_sum(Cost a, Cost b) { return std::min(a + b, kInfinity); }

// A sum whose terms may overflow on the way, though the total does not.
class WideSum {
 public:
  void add(Cost value, std::int64_t times = 1) {
    exact_ += static_cast<std::uint64_t>(value) * static_cast<std::uint64_t>(times);
    estimate_ += static_cast<double>(value) * static_cast<double>(times);
  }

  Cost clamped() const {
    if (std::abs(estimate_) >= static_cast<double>(kInfinity))
      return estimate_ > 0 ? kInfinity : -kInfinity;
    return static_cast<Cost>(exact_);
  }

 private:
  std::uint64_t exact_ = 0;
  double estimate_ = 0;
};

template <class Container>
int count_of(const Container& items) {
  return static_cast<int>(items.size());
}

}  // namespace treemip::steiner
