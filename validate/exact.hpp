#pragma once

#include "validate/row.hpp"
#include "work/ledger.hpp"

namespace furlough::validation {

/// Fills in the exact values of the open rows, or the reason why there are none, and returns the solvers' own
/// quantities. With `cross_check`, every solver that applies runs, and rows on which two differ get `disagree`;
/// else each runs only for what the earlier ones left. `only` names one solver, or is empty.
std::vector<metric_result> solve_rows(work::ledger& book, const std::string& name, const model::queue_model& queue,
                                      std::span<row> rows, bool cross_check, const std::string& only);

}  // namespace furlough::validation
