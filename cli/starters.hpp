#pragma once

#include <span>
#include <string_view>

namespace furlough::cli {

/// A commented model file that `init` writes.
struct starter {
  std::string_view name;
  std::string_view purpose;
  std::string_view text;
};

std::span<const starter> starters();

}  // namespace furlough::cli
