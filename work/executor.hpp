#pragma once

#include <functional>
#include <memory>
#include <span>

#include "work/task.hpp"

namespace furlough::work {

/// Gets tasks done, somewhere.
class executor {
 public:
  using on_finished = std::function<void(std::size_t index, outcome)>;

  virtual ~executor() = default;
  /// Calls `finished` exactly once for each task, in any order and from any thread, but one call at a time.
  /// Once `stopped` says so, the remaining outcomes come at once, cut short.
  virtual void run(std::span<const task> tasks, const std::function<bool()>& stopped, const on_finished& finished) = 0;
};

/// On this process's cores; on at most `threads` of them, unless that is 0.
std::unique_ptr<executor> make_thread_executor(unsigned threads);

}  // namespace furlough::work
