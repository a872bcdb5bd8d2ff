#pragma once

#include <atomic>

namespace furlough::cli::mpi {

/// The life of every rank but 0: it does the tasks that it is sent until it is sent home, and touches no file.
/// When `interrupted` becomes true, it asks rank 0 to stop the whole run.
void serve(int threads, const std::atomic<bool>& interrupted);

}  // namespace furlough::cli::mpi
