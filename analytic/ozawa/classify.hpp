#pragma once

#include <optional>
#include <string>

#include "model/queue_model.hpp"

namespace furlough::analytic {

/// The server's classes in Ozawa (2004), sections 2.3 and 4, as in "EX, NP, VA, IID, HM", or "none".
/// Nothing for a machine, and for short-hands that are not a Markovian service process.
std::optional<std::string> ozawa_classes(const model::queue_model& queue);

}  // namespace furlough::analytic
