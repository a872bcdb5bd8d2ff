#pragma once
// Writing that either succeeds whole or says that it failed.

#include <stdexcept>
#include <string>
#include <string_view>

namespace furlough::report {

/// Output could not be written: a full disk, a closed pipe, a missing folder. `what()` names the file and the cause.
class output_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws output_error now if `path` plainly can't be written, so that no long run ends in that.
void check_writable(const std::string& path);

/// Replaces the file atomically: a reader, or a crash, finds the old text or the new. Its permissions are kept, and a
/// symbolic link is followed. A device or a pipe is simply written to.
void replace_file(const std::string& path, std::string_view text);

/// As replace_file, but throws output_error if the file exists.
void create_file(const std::string& path, std::string_view text);

void write_standard_output(std::string_view text);

}  // namespace furlough::report
