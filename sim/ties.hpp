#pragma once

#include "model/queue_model.hpp"

namespace furlough::sim {

/// How far apart two times may be and still tie: 1e-9 of the longest duration that has a probability of its own, but
/// at most 1e-4 of the shortest, and 1e-6 of a continuous law's mean. 0 if all laws are continuous: nothing ties.
double tie_slack(const model::queue_model& queue);

/// Whether an arrival can tie with another event.
bool arrivals_can_tie(const model::arrival_process& arrivals);

/// Whether some service is 0 with a positive probability.
bool can_serve_at_once(const model::queue_model& queue);

}  // namespace furlough::sim
