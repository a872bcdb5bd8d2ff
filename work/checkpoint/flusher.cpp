#include "work/checkpoint/flusher.hpp"

namespace furlough::work::checkpoint {

flusher::flusher(journal& file) : file_(file), thread_([this] { repeat(); }) {}

flusher::~flusher() {
  {
    const std::scoped_lock lock(mutex_);
    ending_ = true;
  }
  alarm_.notify_one();
  thread_.join();
}

void flusher::attempt(const std::function<void()>& write) {
  const std::scoped_lock lock(mutex_);
  try {
    if (!failed_) write();
  } catch (...) {
    failure_ = std::current_exception();
    failed_ = true;
  }
}

void flusher::flush() {
  attempt([&] { file_.flush(); });
  if (failed_) std::rethrow_exception(failure_);
}

void flusher::repeat() {
  std::unique_lock lock(mutex_);
  while (!alarm_.wait_for(lock, std::chrono::milliseconds(100), [&] { return ending_; })) {
    lock.unlock();
    attempt([&] { file_.flush(); });
    lock.lock();
  }
}

}  // namespace furlough::work::checkpoint
