#pragma once
// Users' text stays text in every format.

#include <string>
#include <string_view>

namespace furlough::report {

/// Valid UTF-8 with no control character, so that it can't steer a terminal. Line ends and tabs become spaces, unless
/// they are kept. Every function below starts with this.
std::string printable(std::string_view text, bool keep_lines = false);

/// The number of terminal cells that valid UTF-8 takes.
int display_width(std::string_view text);

/// For HTML and SVG, in elements and in quoted attributes.
std::string escape_xml(std::string_view text);
/// For the inside of a quoted DOT string.
std::string escape_dot(std::string_view text);
std::string escape_latex(std::string_view text);
std::string escape_markdown(std::string_view text);
/// A whole field. What a spreadsheet would take for a formula gets an apostrophe in front.
std::string escape_csv(std::string_view text);
/// One word of a POSIX shell command.
std::string escape_shell(std::string_view text);

/// Letters, digits, dots, underscores and hyphens only: safe as a file name and in a link.
std::string slug(std::string_view text);

}  // namespace furlough::report
