#pragma once

#include <optional>

#include "model/queue_model.hpp"

namespace furlough::analytic {

/// The rate at which the server clears an endless backlog: the machine at n = ∞, with breakdowns and the priority
/// class taking their share; of several closed classes, the slowest. It may be 0. Nothing if it has no exact value.
std::optional<double> clearing_rate(const model::queue_model& queue);

}  // namespace furlough::analytic
