#include "validate/workplace.hpp"

namespace furlough::validation {

double run_experiments(std::span<const model::document> /*files*/, const options& chosen, work::executor* workers,
                       std::size_t count, std::size_t at_once,
                       const std::function<void(std::size_t, work::ledger&)>& experiment) {
  const auto started = std::chrono::steady_clock::now();
  const auto threads = workers != nullptr ? nullptr : work::make_thread_executor(chosen.threads);
  work::complete(count, at_once, experiment, workers != nullptr ? *workers : *threads, chosen);
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

}  // namespace furlough::validation
