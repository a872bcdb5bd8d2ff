#pragma once
// Finds the curves among a file's values. A value has coordinates: the swept params, the number in its metric's
// brackets, and its time. Values whose names differ only in those numbers are a family, such as in_system.pmf[k]@t.

#include <span>
#include <string>
#include <vector>

#include "furlough/results.hpp"
#include "report/chart.hpp"

namespace furlough::report {

struct sample {
  const result* point = nullptr;
  metric_result value;
  const claim_result* claim = nullptr;  ///< what is claimed of the value, if anything
};

struct curve_charts {
  std::vector<chart> charts;
  std::vector<sample> left_over;  ///< on no curve
};

/// For each family, the coordinate with the most values is the x axis, and the others give a line each; where that
/// would make too many lines, a chart each.
curve_charts draw_curves(std::span<const sample> samples, std::span<const std::string> swept);

/// The estimate with its interval; y is NaN if there is none.
chart_point estimate_point(double x, const metric_result& value);

/// Whether the positive values span so many decades that a linear axis would hide the small ones.
bool spans_decades(const std::vector<double>& values, double decades);

}  // namespace furlough::report
