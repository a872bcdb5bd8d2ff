#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "work/checkpoint/journal.hpp"

namespace furlough::work::checkpoint {

/// Flushes a journal ten times a second, from a thread of its own, and keeps the first failure to write.
/// A write for each outcome would cost a short task 2%, and far more on a network disk.
class flusher {
 public:
  explicit flusher(journal& file);
  ~flusher();

  /// Calls `write`, one call at a time, unless something has failed already. All appends go through here.
  void attempt(const std::function<void()>& write);
  [[nodiscard]] bool has_failed() const { return failed_; }
  /// Flushes now, and throws the failure if there has been one.
  void flush();

 private:
  void repeat();

  journal& file_;
  std::atomic<bool> failed_ = false;
  std::mutex mutex_;
  std::condition_variable alarm_;
  std::exception_ptr failure_;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace furlough::work::checkpoint
