// Branch, cut and price on a problem with prizes.
#pragma once

#include "steiner/node_search/node_search.hpp"
#include "steiner/prizes/prize_instance.hpp"

namespace treemip::steiner {

// The instance needs a required node and a tree. Gains of less than `step` are not sought.
NodeSearch search_nodes(PrizeInstance& instance, Cost step);

}  // namespace treemip::steiner
