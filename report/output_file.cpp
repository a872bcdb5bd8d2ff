#include "report/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

namespace furlough::report {
namespace {

[[noreturn]] void fail_to_write(const std::string& path, int cause) {
  throw output_error(fmt::format("can't write {}: {}", path, std::generic_category().message(cause)));
}

/// Returns 0, or the errno of the failure.
int write_whole(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const auto written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd wanted{.fd = descriptor, .events = POLLOUT};
      ::poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

/// Returns 0, or the errno of the first failure. Some file systems report a full disk only when asked to store.
int write_and_close(int descriptor, std::string_view text) {
  int cause = write_whole(descriptor, text);
  if (cause == 0 && ::fsync(descriptor) != 0 && errno != EINVAL && errno != EROFS) cause = errno;
  if (::close(descriptor) != 0 && cause == 0) cause = errno;
  return cause;
}

/// Where the path leads, even through a link to a file that does not exist yet.
std::filesystem::path link_target(std::filesystem::path path) {
  constexpr int most_links = 40;
  std::error_code ignored;
  for (int followed = 0; followed < most_links && std::filesystem::is_symlink(path, ignored); ++followed) {
    path = path.parent_path() / std::filesystem::read_symlink(path, ignored);
  }
  return path;
}

std::filesystem::path folder_holding(const std::filesystem::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

/// A device, a pipe, or a name for a descriptor that is open already: there is nothing to replace.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_other(path, ignored) || path == "/dev/stdout" || path == "/dev/stderr" ||
         path.starts_with("/dev/fd/");
}

}  // namespace

void check_writable(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) fail_to_write(path, EISDIR);
  if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT) fail_to_write(path, errno);
  if (!is_stream(path) && ::access(folder_holding(link_target(path)).c_str(), W_OK | X_OK) != 0) {
    fail_to_write(path, errno);
  }
}

void replace_file(const std::string& path, std::string_view text) {
  check_writable(path);
  if (is_stream(path)) {
    const int descriptor = ::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    if (const int cause = descriptor < 0 ? errno : write_and_close(descriptor, text)) fail_to_write(path, cause);
    return;
  }

  const std::filesystem::path target = link_target(path);
  std::filesystem::path draft;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    draft = folder_holding(target) / fmt::format(".furlough-{}-{}.tmp", ::getpid(), attempt);
    descriptor = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) fail_to_write(path, errno);
  }
  if (struct stat old{}; ::stat(target.c_str(), &old) == 0) ::fchmod(descriptor, old.st_mode & 0777);
  int cause = write_and_close(descriptor, text);
  if (cause == 0 && ::rename(draft.c_str(), target.c_str()) != 0) cause = errno;
  if (cause != 0) {
    ::unlink(draft.c_str());
    fail_to_write(path, cause);
  }
}

void create_file(const std::string& path, std::string_view text) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) fail_to_write(path, errno);
  if (const int cause = write_and_close(descriptor, text)) {
    ::unlink(path.c_str());
    fail_to_write(path, cause);
  }
}

void write_standard_output(std::string_view text) {
  if (const int cause = write_whole(STDOUT_FILENO, text)) fail_to_write("standard output", cause);
}

}  // namespace furlough::report
