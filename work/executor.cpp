#include "work/executor.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <mutex>

namespace furlough::work {
namespace {

class thread_executor final : public executor {
 public:
  explicit thread_executor(int threads) : threads_(threads), arena_(threads) {}

  // Tasks are taken in order, so that a run which is stopped has done the first ones.
  void run(std::span<const task> tasks, const std::function<bool()>& stopped, const on_finished& finished) override {
    std::atomic<std::size_t> next = 0;
    std::mutex reporting;
    const auto take_tasks = [&] {
      for (std::size_t i = next++; i < tasks.size() && !tbb::is_current_task_group_canceling(); i = next++) {
        outcome done = perform(tasks[i], stopped);
        const std::scoped_lock lock(reporting);
        finished(i, std::move(done));
      }
    };
    arena_.execute([&] {
      tbb::task_group group;
      for (std::size_t i = 1; i < std::min<std::size_t>(threads_, tasks.size()); ++i) group.run(take_tasks);
      group.run_and_wait(take_tasks);
    });
  }

 private:
  int threads_;
  tbb::task_arena arena_;
};

}  // namespace

std::unique_ptr<executor> make_thread_executor(unsigned threads) {
  const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
  return std::make_unique<thread_executor>(static_cast<int>(threads == 0 ? cores : std::min(threads, cores)));
}

}  // namespace furlough::work
