#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "model/law.hpp"

namespace furlough::analytic::laws {

/// Where a function of time that is built from some durations can jump, kink or ripple.
class roughness {
 public:
  /// `can_cause_jump`: the function can jump at the very end of this duration, not only kink.
  void add(const model::law& duration, bool can_cause_jump = true);
  void add_period(double period) { periods_.push_back(period); }

  /// Whether the function is smooth for all t > 0.
  [[nodiscard]] bool is_smooth() const { return edges_.empty(); }

  /// Whether it is continuous, so that its value at a corner can be found from the left.
  [[nodiscard]] bool is_continuous() const { return is_continuous_; }

  /// The shortest time over which a density changes, after a corner; and before one, where only peaks count.
  [[nodiscard]] double finest_after() const { return finest_after_; }
  [[nodiscard]] double finest_before() const { return finest_before_; }

  /// After a corner the function may grow as a small power of the time. Then the error is up to this many times the
  /// change from one window to the next.
  [[nodiscard]] double slowness() const { return slowness_; }

  /// Whether a duration can be 0.
  [[nodiscard]] bool has_instant() const { return has_instant_; }

  /// 0 and every time at which it may not be smooth, to the first beyond `horizon`. Nothing if they are too many.
  [[nodiscard]] std::optional<std::vector<double>> corners(double horizon) const;

  /// The means of nearly fixed durations, at whose rhythm a smooth function may ripple.
  [[nodiscard]] const std::vector<double>& periods() const { return periods_; }

  /// The largest step of which all values that have a probability of their own are multiples; 0 if there are no such
  /// values, and nothing if they have no common step.
  [[nodiscard]] std::optional<double> lattice() const;

 private:
  std::vector<double> edges_;  ///< values at which some distribution function is not smooth
  std::vector<double> atoms_;  ///< those at which it jumps
  std::vector<double> periods_;
  double finest_after_ = HUGE_VAL, finest_before_ = HUGE_VAL;
  double slowness_ = 1;
  bool is_continuous_ = true;
  bool has_instant_ = false;
};

}  // namespace furlough::analytic::laws
