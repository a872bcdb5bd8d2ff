#pragma once

#include <cstdint>
#include <deque>
#include <vector>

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

}  // namespace furlough::analytic::qbd
