#pragma once

namespace furlough::work {
class executor;
}

namespace furlough::cli {

/// Runs one command line and returns its exit code. It throws nothing. The work goes to `workers`; by default, to this
/// process's threads.
int run(int argc, char** argv, work::executor* workers = nullptr);

}  // namespace furlough::cli
