#pragma once
// Draws the curves among a file's values.

#include <span>
#include <string>
#include <vector>

#include "furlough/results.hpp"
#include "report/chart.hpp"
#include "report/families.hpp"

namespace furlough::report {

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
