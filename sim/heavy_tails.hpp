#pragma once

#include "model/metric.hpp"

namespace furlough::sim {

/// What one cycle of the queue adds to a steady-state metric's total has moments of orders below this, and no others.
/// Infinite unless the model has a Pareto law. At 1 or less the metric is infinite; at 2 or less the central limit
/// theorem fails for its estimate.
double tail_index(const model::queue_model& queue, const model::metric& metric);

}  // namespace furlough::sim
