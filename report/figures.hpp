#pragma once
// Which charts a file's results get.

#include <vector>

#include "report/chart.hpp"
#include "report/findings.hpp"

namespace furlough::report {

/// Distributions, sweeps and transients as curves. For single values: how far each estimate lies from the exact value,
/// and the server's shares of time.
std::vector<chart> metric_charts(file_points points);

/// Claimed against true: as curves where a claim has them, and else as a gap for each value.
std::vector<chart> claim_charts(file_points points);

/// The boundary over a swept param, and the ladders.
std::vector<chart> stability_charts(file_points points);

}  // namespace furlough::report
