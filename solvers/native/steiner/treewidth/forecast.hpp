// The work that the remaining tables will take, judged by how those so far met their efforts.
#pragma once

#include <cmath>

#include "steiner/treewidth/decomposition.hpp"

namespace treemip::steiner {

class Forecast {
 public:
  // Until about so much effort is behind, work and effort are taken to be alike.
  Forecast(const Decomposition& branches, double prior) : prior_(prior + 1) {
    for (const Branch& branch : branches) ahead_.add(branch.effort, 1);
  }

  void record(const Branch& branch, std::int64_t work) {
    ahead_.add(branch.effort, -1);
    if (branch.effort < kSmallEffort) return;
    behind_.add(branch.effort, 1);
    work_ += static_cast<double>(work);
    // Tables that grow faster or slower than foreseen stray the further, the wider they are.
    const double reach = std::clamp((ahead_.level() + 1) / (behind_.level() + 1), 1.0, 3.0);
    pace_ = std::pow((work_ + prior_) / (behind_.effort + prior_), reach);
  }

  double work_ahead() const { return pace_ * ahead_.effort; }

 private:
  static constexpr double kSmallEffort = 4000;  // such a table takes mostly fixed costs

  struct Tally {
    double effort = 0, weighted_level = 0;

    void add(double more, int sign) {
      effort += sign * more;
      if (more > kSmallEffort) weighted_level += sign * more * std::ilogb(more / kSmallEffort);
    }
    double level() const { return weighted_level / std::max(effort, 1.0); }
  };

  Tally ahead_, behind_;
  double prior_, work_ = 0, pace_ = 1;
};

}  // namespace treemip::steiner
