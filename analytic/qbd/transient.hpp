#pragma once
// The queue at given times, from its initial state, by uniformization. It works at any load.

#include <map>
#include <vector>

#include "analytic/qbd/walk.hpp"

namespace furlough::analytic::qbd {

/// A snapshot for each of the times, but for those that would take too long.
std::map<double, snapshot> snapshots_at(const chain& levels, const std::vector<start_state>& starts,
                                        std::vector<double> times);

}  // namespace furlough::analytic::qbd
