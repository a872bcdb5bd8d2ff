#pragma once

#include <exception>

namespace furlough::validation {

/// Calls `step(i)` for each i below `count`, and only then lets the ledger unwind the experiment, so that the tasks of
/// all steps are done in one round. The steps must not depend on each other.
template <class Step>
void ask_together(std::size_t count, Step step) {
  std::exception_ptr unwinding;
  for (std::size_t i = 0; i < count; ++i) {
    try {
      step(i);
    } catch (const std::exception&) {
      throw;
    } catch (...) {
      unwinding = std::current_exception();
    }
  }
  if (unwinding) std::rethrow_exception(unwinding);
}

}  // namespace furlough::validation
