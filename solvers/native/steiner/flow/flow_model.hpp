// The multi-commodity flow model. Its LP has the bound of the directed cut model, and needs no
// separation; but it holds a number for each edge and commodity.
#pragma once

#include "steiner/flow/admm.hpp"
#include "steiner/lp/relaxation.hpp"

namespace treemip::steiner {

class FlowModel : public Relaxation {
 public:
  FlowModel(Instance& instance, const Dual& start, const Commodities& commodities,
            bool all_arcs = false);

  // Moves the point and the potentials towards the LP's optimum.
  void iterate(int count);
  // The bound in this domain for the present potentials, whose reduced costs then fix variables.
  Cost price();
  // A dual of this domain whose chains, one for each terminal, make up its whole bound.
  Dual chained_dual();

 private:
  // Takes from the arcs into each terminal, and from those out of the root, what any tree pays
  // there.
  Dual shift_costs(const Dual& start);
  std::vector<double> costs() const;
  std::vector<Cost> net_costs(const Heights& heights) const;

  std::vector<Cost> shifted_, shift_;  // by arc, and by node
  Admm admm_;
};

}  // namespace treemip::steiner
