#pragma once

#include <optional>
#include <vector>

#include "model/law.hpp"

namespace furlough::analytic::laws {

/// Where a function of time that is built from some durations can jump, kink or ripple.
class roughness {
 public:
  void add(const model::law& duration);
  void add_period(double period) { periods_.push_back(period); }

  /// Whether the function is smooth for all t > 0.
  [[nodiscard]] bool is_smooth() const { return edges_.empty(); }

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
  bool has_instant_ = false;
};

}  // namespace furlough::analytic::laws
