#include "validate/stability.hpp"

#include "furlough/error.hpp"

namespace furlough::validation {

results run_stability(std::span<const model::document>, const param_range&, const options&, work::executor*) {
  throw input_error("error: the stability command is not written yet");
}

}  // namespace furlough::validation
