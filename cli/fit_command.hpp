#pragma once

#include "cli/request.hpp"

namespace furlough::cli {

/// Runs `fit` and returns its exit code.
int run_fit(const request& asked);

}  // namespace furlough::cli
