#pragma once
// Running a command on a model given as text.

#include <doctest/doctest.h>

#include <cmath>
#include <string>

#include "validate/study.hpp"

namespace furlough::testing {

inline results study(command what, const std::string& text, const options& chosen = {}) {
  const std::vector files = {model::document::parse(text)};
  return validation::run_study(what, files, chosen);
}

inline std::string exponential_queue(double arrival_rate) {
  return "arrivals.interarrival = { dist = 'exponential', rate = " + std::to_string(arrival_rate) +
         " }\nservice.duration = { dist = 'exponential', rate = 1 }\n";
}

/// The estimate is within two half-widths (four standard errors) of the truth, and narrow enough to mean something.
inline void check_estimate(const result& point, const std::string& metric, double truth, double widest = 0.03) {
  const metric_result& found = point.metric(metric);
  INFO(metric, ": ", found.reason);
  REQUIRE(found.interval);
  CHECK(std::abs(*found.estimate - truth) <= 2 * found.interval->half_width);
  CHECK(found.interval->half_width <= widest * std::abs(truth));
}

inline bool mentions(const std::vector<std::string>& lines, const std::string& words) {
  for (const std::string& line : lines) {
    if (line.find(words) != std::string::npos) return true;
  }
  return false;
}

}  // namespace furlough::testing
