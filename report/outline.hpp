#pragma once
// A report as plain data, before it has a format. Each command lays its results out once, as an outline; the terminal,
// Markdown, LaTeX and HTML are four ways to write one. All text here is raw: each writer escapes it.

#include <string>
#include <variant>
#include <vector>

namespace furlough::report {

/// How a piece of text is coloured. The words always say the same without the colour.
enum class tone { plain, quiet, good, notable, doubtful, bad };

constexpr bool needs_attention(tone shade) { return shade == tone::bad || shade == tone::doubtful; }

/// The order in which to show things: 0 for a failure, 1 for a doubt, 2 for the rest.
constexpr int urgency(tone shade) { return shade == tone::bad ? 0 : shade == tone::doubtful ? 1 : 2; }

struct cell {
  std::string text;
  report::tone tone = tone::plain;
  std::string link;  ///< the title of a section to which a page links
};

struct column {
  std::string heading;
  bool numeric = false;  ///< aligned on the decimal point
};

struct table {
  std::string caption;
  std::vector<column> columns;  ///< one whose cells are all empty is not written
  std::vector<std::vector<cell>> rows;
  std::string footnote;
};

struct paragraph {
  std::string text;
  report::tone tone = tone::plain;
};

/// Text shown as it is, such as a model file.
struct listing {
  std::string caption;
  std::string text;
};

/// A picture. Only pages and --plots show it.
struct figure {
  std::string name;  ///< --plots makes a file name of it
  std::string svg;
};

using block = std::variant<paragraph, table, listing, figure>;

struct section {
  std::string title;
  std::string subtitle;
  std::string group;  ///< a page's index lists the section under this name
  report::tone tone = tone::plain;
  std::vector<block> blocks;
};

struct outline {
  std::string title;  ///< of a page
  std::vector<section> sections;
};

/// How much an outline holds.
enum class detail {
  brief,  ///< what fits a terminal
  asked,  ///< every value that was asked for, for a document
  full,   ///< and what the solvers report of their own accord
  page    ///< and pictures and sources
};

/// The table without the columns that have nothing in them.
table without_empty_columns(table wide);

bool has_headings(const table& grid);

/// For each row and column, the number of characters to indent the cell by, so that decimal points line up.
std::vector<std::vector<int>> decimal_indents(const table& grid);

std::string to_text(const outline& report, bool colour = false);
std::string to_markdown(const outline& report);
/// A fragment to \input. It needs no package.
std::string to_latex(const outline& report);
/// One page that needs no other file and no script.
std::string to_html(const outline& report);

}  // namespace furlough::report
