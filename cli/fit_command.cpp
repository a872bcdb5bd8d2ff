#include "cli/fit_command.hpp"

#include "furlough/error.hpp"

namespace furlough::cli {

int run_fit(const request& /*asked*/) { throw input_error("furlough: error: this build can't fit data yet"); }

}  // namespace furlough::cli
