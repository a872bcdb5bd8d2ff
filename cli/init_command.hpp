#pragma once

#include "cli/request.hpp"

namespace furlough::cli {

/// Writes the starter that is named, never over an existing file; without a name, lists them. Returns the exit code.
int run_init(const request& asked);

}  // namespace furlough::cli
