#pragma once
// The server under an endless backlog: the machine at n = ∞.

#include <functional>

#include "model/queue_model.hpp"
#include "sim/observation.hpp"
#include "sim/random.hpp"

namespace furlough::sim {

/// One state from each closed class of the machine at n = ∞ that it can get to.
std::vector<int> backlog_starts(const model::queue_model& queue);

/// Follows `events` events from state `start`, after a quarter as many to warm up.
/// The ratios are departures over time, and arrivals less departures over time.
observation clear_backlog(const model::queue_model& queue, int start, std::int64_t events, stream_key key,
                          const std::function<bool()>& stopped = {});

}  // namespace furlough::sim
