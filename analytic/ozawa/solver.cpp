#include "analytic/solver.hpp"

namespace furlough::analytic {

const solver ozawa_solver = {
    "ozawa", [](const model::queue_model&) -> std::optional<std::string> { return "it is not written yet"; }, nullptr};

}  // namespace furlough::analytic
