#pragma once

#include <stdexcept>

namespace furlough {

/// A user's mistake: in a model file, a data file or an option. `what()` is ready to print. It holds every mistake
/// found, each with its place and a remedy. The program exits with 2.
class input_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace furlough
