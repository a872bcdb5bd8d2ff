#pragma once

#include "validate/study.hpp"

namespace furlough::validation {

/// Runs `stability` at every sweep point of every file: finds where, within `range`, the load passes 1.
results run_stability(std::span<const model::document> files, const param_range& range, const options& chosen,
                      work::executor* workers = nullptr);

}  // namespace furlough::validation
