#include "analytic/load.hpp"

#include <limits>

#include "analytic/linear_algebra.hpp"
#include "analytic/load/backlog.hpp"
#include "analytic/load/class_rate.hpp"

namespace furlough::analytic {

std::optional<double> clearing_rate(const model::queue_model& queue) {
  double slowest = std::numeric_limits<double>::infinity();
  bool all_known = true;
  for (const std::vector<int>& members : load::backlog_classes(queue)) {
    try {
      const std::optional<double> rate = load::rate_from_means(queue, members);
      slowest = std::min(slowest, rate ? *rate : load::rate_from_chain(queue, members));
    } catch (const cannot_solve&) {
      all_known = false;
    }
  }
  return all_known || slowest == 0 ? std::optional(slowest) : std::nullopt;
}

}  // namespace furlough::analytic
