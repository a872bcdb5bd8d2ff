#pragma once

#include <optional>
#include <vector>

#include "analytic/qbd/walk.hpp"

namespace furlough::analytic::qbd {

/// The chain on a few levels round its start, as a dense matrix that is squared. The work then grows with the logarithm
/// of the time, which suits far times and very fast phases. One more state takes in whatever leaves those levels.
class level_window {
 public:
  /// With as many levels as have at most `most` states in all. Keeps a reference to the chain.
  level_window(const chain& levels, const walk& start, int most);

  /// Nothing if the chance to have left the window by then is not negligible.
  std::optional<snapshot> at(double time);

 private:
  [[nodiscard]] int outside() const { return offsets_.back(); }
  [[nodiscard]] std::int64_t highest() const { return lowest_ + static_cast<std::int64_t>(offsets_.size()) - 2; }
  [[nodiscard]] matrix evolve(walk now, double mean_steps) const;
  const matrix& square(std::size_t bit);

  const chain& levels_;
  walk start_;
  std::int64_t lowest_;
  std::vector<int> offsets_;     ///< of each level's states
  std::vector<matrix> squares_;  ///< the moves over the mean time of 1, 2, 4, ... steps
};

}  // namespace furlough::analytic::qbd
