// An outline as Markdown, with GitHub's tables.

#include "report/escape.hpp"
#include "report/outline.hpp"

namespace furlough::report {
namespace {

std::string markdown_block(const paragraph& words) { return escape_markdown(words.text) + "\n\n"; }
std::string markdown_block(const figure& /*picture*/) { return {}; }

std::string markdown_block(const listing& code) {
  std::string fence = "```";
  while (code.text.find(fence) != std::string::npos) fence += '`';
  return fence + "\n" + printable(code.text, true) + (code.text.ends_with('\n') ? "" : "\n") + fence + "\n\n";
}

std::string markdown_block(const table& wide) {
  if (wide.rows.empty()) return {};
  const table grid = without_empty_columns(wide);
  std::string out = grid.caption.empty() ? "" : "**" + escape_markdown(grid.caption) + "**\n\n";
  for (const column& each : grid.columns) out += "| " + escape_markdown(each.heading) + " ";
  out += "|\n";
  for (const column& each : grid.columns) out += each.numeric ? "| ---: " : "| --- ";
  out += "|\n";
  for (const auto& row : grid.rows) {
    for (const cell& each : row) {
      const std::string emphasis = each.tone == tone::bad && !each.text.empty() ? "**" : "";
      out.append("| ").append(emphasis).append(escape_markdown(each.text)).append(emphasis).append(" ");
    }
    out += "|\n";
  }
  return out + "\n" + (grid.footnote.empty() ? "" : markdown_block(paragraph{grid.footnote}));
}

}  // namespace

std::string to_markdown(const outline& report) {
  std::string out;
  for (const section& part : report.sections) {
    if (!part.title.empty()) {
      out += "## " + escape_markdown(part.title + (part.subtitle.empty() ? "" : ": " + part.subtitle)) + "\n\n";
    }
    for (const block& each : part.blocks) {
      out += std::visit([](const auto& content) { return markdown_block(content); }, each);
    }
  }
  if (out.ends_with("\n\n")) out.pop_back();
  return out;
}

}  // namespace furlough::report
