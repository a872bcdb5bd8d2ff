#pragma once
// The queue at given times, from its initial state, by uniformization. It works at any load.

#include <deque>
#include <map>
#include <vector>

#include "analytic/qbd/state_space.hpp"
#include "analytic/solver.hpp"

namespace furlough::analytic::qbd {

/// The law of the number in the system, and of the server's state, at one time.
struct snapshot {
  std::int64_t lowest = 0;
  std::deque<double> lengths;  ///< the probabilities of `lowest` and up
  std::vector<double> states;
  double relative_error = 0;  ///< of each probability
  double absolute_error = 0;  ///< of all of them together

  /// Adds `weight` times the probabilities of another.
  void add(const snapshot& other, double weight);

  /// An `in_system` or `state` metric.
  [[nodiscard]] answer evaluate(const model::metric& asked) const;
};

/// A snapshot for each of the times, but for those that would take too many steps.
std::map<double, snapshot> snapshots_at(const chain& levels, const std::vector<start_state>& starts,
                                        std::vector<double> times);

}  // namespace furlough::analytic::qbd
