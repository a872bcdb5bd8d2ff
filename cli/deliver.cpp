#include "cli/deliver.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <set>

#include "cli/terminal.hpp"
#include "furlough/error.hpp"
#include "report/escape.hpp"
#include "report/output_file.hpp"

namespace furlough::cli {
namespace {

bool is_standard_output(const std::string& path) { return path.empty() || path == "-"; }

bool same_file(const std::string& one, const std::string& other) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path full = fs::weakly_canonical(fs::absolute(one, ignored), ignored);
  return !full.empty() && !fs::is_other(one, ignored) &&
         full == fs::weakly_canonical(fs::absolute(other, ignored), ignored);
}

void write_to(const std::string& path, std::string_view text) {
  if (is_standard_output(path)) return report::write_standard_output(text);
  report::replace_file(path, text);
}

std::string formatted(const output_request& output, const answer_forms& forms) {
  const auto document = [&] { return forms.outline(output.verbose ? report::detail::full : report::detail::asked); };
  switch (output.format) {
    case format::json: return forms.json();
    case format::csv: return forms.csv();
    case format::dot: return forms.dot();
    case format::markdown: return report::to_markdown(document());
    case format::latex: return report::to_latex(document());
    case format::table: break;
  }
  if (forms.table) return forms.table();
  const bool to_screen = is_standard_output(output.file);
  const auto level = to_screen && !output.verbose ? report::detail::brief : report::detail::full;
  return report::to_text(forms.outline(level), to_screen && wants_colour(STDOUT_FILENO));
}

void write_plots(const std::string& folder, const report::outline& page) {
  std::set<std::string> names;
  for (const report::section& part : page.sections) {
    for (const report::block& each : part.blocks) {
      const auto* picture = std::get_if<report::figure>(&each);
      if (picture == nullptr) continue;
      const std::string stem = report::slug(picture->name);
      std::string name = stem;
      for (int copy = 2; !names.insert(name).second; ++copy) name = fmt::format("{}-{}", stem, copy);
      report::replace_file(std::filesystem::path(folder) / (name + ".svg"), picture->svg);
    }
  }
  if (names.empty()) tell("furlough: warning: --plots found nothing to draw");
}

}  // namespace

void check_outputs(const output_request& output, std::span<const std::string> inputs) {
  for (const std::string& path : {output.file, output.html}) {
    if (is_standard_output(path)) continue;
    for (const std::string& input : inputs) {
      if (!same_file(path, input)) continue;
      throw input_error(
          fmt::format("furlough: error: the output would replace the input {}; give it another name", input));
    }
    report::check_writable(path);
  }
  if (!is_standard_output(output.file) && !is_standard_output(output.html) && same_file(output.file, output.html)) {
    throw input_error(
        fmt::format("furlough: error: --output and --html both name {}; give each its own file", output.html));
  }
  if (!output.plots.empty()) {
    std::error_code failure;
    std::filesystem::create_directories(output.plots, failure);
    if (failure)
      throw report::output_error(fmt::format("can't make the folder {}: {}", output.plots, failure.message()));
    report::check_writable(std::filesystem::path(output.plots) / "chart.svg");
  }
}

void deliver(const output_request& output, const answer_forms& forms) {
  std::string failures;
  const auto attempt = [&](const std::function<void()>& write) {
    try {
      write();
    } catch (const report::output_error& failure) {
      failures += (failures.empty() ? "" : "; ") + std::string(failure.what());
    }
  };
  const bool page_takes_the_screen = output.html == "-" && is_standard_output(output.file);
  if (!page_takes_the_screen) attempt([&] { write_to(output.file, formatted(output, forms)); });
  if (!output.html.empty() || !output.plots.empty()) {
    const report::outline page = forms.outline(report::detail::page);
    if (!output.html.empty()) attempt([&] { write_to(output.html, report::to_html(page)); });
    if (!output.plots.empty()) attempt([&] { write_plots(output.plots, page); });
  }
  if (!failures.empty()) throw report::output_error(failures);
}

}  // namespace furlough::cli
