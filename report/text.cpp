// An outline for a terminal.

#include <algorithm>
#include <numeric>

#include "report/escape.hpp"
#include "report/outline.hpp"

namespace furlough::report {
namespace {

constexpr int widest_row = 120;
constexpr int long_label = 24;

class text_writer {
 public:
  explicit text_writer(bool colour) : colour_(colour) {}

  std::string write(const outline& report) {
    for (const section& part : report.sections) {
      gap();
      if (!part.title.empty()) {
        out_ += painted(printable(part.title), "1");
        out_ += part.subtitle.empty() ? "\n" : ": " + printable(part.subtitle) + "\n";
      }
      for (const block& each : part.blocks) std::visit([this](const auto& content) { add(content); }, each);
    }
    while (out_.ends_with("\n\n")) out_.pop_back();
    return out_;
  }

 private:
  [[nodiscard]] std::string painted(const std::string& text, std::string_view code) const {
    if (!colour_ || code.empty() || text.empty()) return text;
    return "\x1b[" + std::string(code) + "m" + text + "\x1b[0m";
  }

  [[nodiscard]] std::string painted(const std::string& text, tone shade) const {
    switch (shade) {
      case tone::quiet: return painted(text, "2");
      case tone::good: return painted(text, "32");
      case tone::notable: return painted(text, "35");
      case tone::doubtful: return painted(text, "33");
      case tone::bad: return painted(text, "1;31");
      case tone::plain: break;
    }
    return text;
  }

  void gap() {
    if (!out_.empty() && !out_.ends_with("\n\n")) out_ += '\n';
  }

  void add(const paragraph& words) { out_ += painted(printable(words.text), words.tone) + '\n'; }
  void add(const figure& /*picture*/) {}

  void add(const listing& code) {
    gap();
    out_ += printable(code.text, true);
    if (!out_.ends_with('\n')) out_ += '\n';
    gap();
  }

  void add(const table& wide) {
    if (wide.rows.empty()) return;
    table grid = without_empty_columns(wide);
    const auto indents = decimal_indents(grid);
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
      for (std::size_t index = 0; index < grid.columns.size(); ++index) {
        std::string& text = grid.rows[row][index].text;
        text = std::string(indents[row][index], ' ') + printable(text);
      }
    }
    if (has_headings(grid)) {
      auto& headings = *grid.rows.emplace(grid.rows.begin());
      for (const column& each : grid.columns) headings.push_back({printable(each.heading), tone::quiet});
    }

    std::vector<int> widths(grid.columns.size());
    for (const auto& row : grid.rows) {
      for (std::size_t index = 0; index < row.size(); ++index) {
        widths[index] = std::max(widths[index], display_width(row[index].text));
      }
    }

    gap();
    if (!grid.caption.empty()) out_ += printable(grid.caption) + '\n';
    // Where long labels make the rows too wide, each label takes a line of its own.
    const int row_width = std::accumulate(widths.begin(), widths.end(), 2 * static_cast<int>(widths.size()));
    const bool labels_above = row_width > widest_row && widths.size() > 2 && widths.front() > long_label;
    for (const auto& row : grid.rows) {
      if (labels_above) {
        if (!row.front().text.empty()) out_ += "  " + painted(row.front().text, row.front().tone) + '\n';
        out_ += "  ";
      }
      for (std::size_t index = labels_above ? 1 : 0; index < row.size(); ++index) {
        out_ += "  " + painted(row[index].text, row[index].tone);
        out_.append(widths[index] - display_width(row[index].text), ' ');
      }
      while (out_.ends_with(' ')) out_.pop_back();
      out_ += '\n';
    }
    if (!grid.footnote.empty()) out_ += "  " + painted(printable(grid.footnote), tone::quiet) + '\n';
    gap();
  }

  bool colour_;
  std::string out_;
};

}  // namespace

std::string to_text(const outline& report, bool colour) { return text_writer(colour).write(report); }

}  // namespace furlough::report
