// An outline as a LaTeX fragment that needs no package.

#include <algorithm>
#include <sstream>

#include "report/escape.hpp"
#include "report/outline.hpp"

namespace furlough::report {
namespace {

/// A tabular can't break across pages, so a longer table becomes several.
constexpr std::size_t rows_a_tabular = 40;

/// A cell that is one number is set as mathematics, with a true minus sign and a power of ten.
std::string latex_cell(const std::string& text) {
  const std::string_view sign = "± ";
  const bool is_margin = text.starts_with(sign);
  std::string number = is_margin ? text.substr(sign.size()) : text;
  const auto mark = number.find('e');
  if (number.find_first_of("0123456789") >= mark || mark != number.rfind('e') ||
      number.find_first_not_of("0123456789.e-") != std::string::npos) {
    return escape_latex(text);
  }
  if (mark != std::string::npos) number = number.substr(0, mark) + "\\times10^{" + number.substr(mark + 1) + "}";
  return (is_margin ? "$\\pm " : "$") + number + "$";
}

std::string latex_block(const paragraph& words) { return "\\noindent " + escape_latex(words.text) + "\n\n"; }
std::string latex_block(const figure& /*picture*/) { return {}; }

std::string latex_block(const listing& code) {
  std::string out;
  std::istringstream lines(code.text);
  for (std::string line; std::getline(lines, line);) out += "\\noindent\\texttt{" + escape_latex(line) + "}\\par\n";
  return out + "\n";
}

std::string latex_block(const table& wide) {
  if (wide.rows.empty()) return {};
  const table grid = without_empty_columns(wide);
  std::string head = "\\begin{center}\n\\begin{tabular}{";
  for (const column& each : grid.columns) head += each.numeric ? 'r' : 'l';
  head += "}\n\\hline\n";
  for (const column& each : grid.columns) {
    head += escape_latex(each.heading) + (&each == &grid.columns.back() ? " \\\\\n\\hline\n" : " & ");
  }

  std::string out = grid.caption.empty() ? "" : latex_block(paragraph{grid.caption});
  for (std::size_t first = 0; first < grid.rows.size(); first += rows_a_tabular) {
    out += head;
    for (std::size_t index = first; index < std::min(first + rows_a_tabular, grid.rows.size()); ++index) {
      const auto& row = grid.rows[index];
      for (const cell& each : row) out += latex_cell(each.text) + (&each == &row.back() ? " \\\\\n" : " & ");
    }
    out += "\\hline\n\\end{tabular}\n\\end{center}\n\n";
  }
  return out + (grid.footnote.empty() ? "" : latex_block(paragraph{grid.footnote}));
}

}  // namespace

std::string to_latex(const outline& report) {
  std::string out;
  for (const section& part : report.sections) {
    if (!part.title.empty()) {
      out +=
          "\\subsection*{" + escape_latex(part.title + (part.subtitle.empty() ? "" : ": " + part.subtitle)) + "}\n\n";
    }
    for (const block& each : part.blocks) {
      out += std::visit([](const auto& content) { return latex_block(content); }, each);
    }
  }
  if (out.ends_with("\n\n")) out.pop_back();
  return out;
}

}  // namespace furlough::report
