#pragma once

#include <string>
#include <utility>
#include <vector>

#include "report/chart.hpp"

namespace furlough::report {

/// The stretch of values that an axis shows, and its ticks.
class scale {
 public:
  /// Covers every value that the axis can show, with a margin.
  scale(const axis& style, const std::vector<double>& values);

  [[nodiscard]] bool shows(double value) const { return std::isfinite(value) && (!logarithmic_ || value > 0); }
  /// How far along the axis the value lies, from 0 to 1. A value beyond an end lies at that end.
  [[nodiscard]] double share(double value) const;
  /// A label "1e-3" on a logarithmic axis stands for a power of ten.
  [[nodiscard]] const std::vector<std::pair<double, std::string>>& ticks() const { return ticks_; }

 private:
  void add_linear_ticks(double low, double high, bool whole_numbers);
  void add_logarithmic_ticks();

  bool logarithmic_;
  double low_ = 0, high_ = 1;  ///< as logarithms, on such an axis
  std::vector<std::pair<double, std::string>> ticks_;
};

}  // namespace furlough::report
