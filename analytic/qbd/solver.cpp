#include "analytic/solver.hpp"

namespace furlough::analytic {

const solver qbd_solver = {
    "qbd", [](const model::queue_model&) -> std::optional<std::string> { return "it is not written yet"; }, nullptr};

}  // namespace furlough::analytic
