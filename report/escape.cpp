#include "report/escape.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <span>
#include <utility>

namespace furlough::report {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

/// Removes the first character of `text` and returns it. A byte that starts none gives the replacement character.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < more) return replacement_character;
  char32_t code = lead & (0x3F >> more);
  for (const unsigned char next : text.substr(0, more)) {
    if ((next & 0xC0) != 0x80) return replacement_character;
    code = code << 6 | (next & 0x3F);
  }
  text.remove_prefix(more);
  const bool overlong = (more == 2 && code < 0x800) || (more == 3 && code < 0x10000);
  const bool no_character = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return overlong || no_character ? replacement_character : code;
}

using substitution = std::pair<std::string_view, std::string_view>;

std::string substituted(std::string_view text, std::span<const substitution> rules) {
  std::string out;
  while (!text.empty()) {
    const auto rule = std::ranges::find_if(
        rules, [&](const substitution& each) { return each.first[0] == text[0] && text.starts_with(each.first); });
    out += rule == rules.end() ? text.substr(0, 1) : rule->second;
    text.remove_prefix(rule == rules.end() ? 1 : rule->first.size());
  }
  return out;
}

bool is_letter_or_digit(char each) { return std::isalnum(static_cast<unsigned char>(each)) != 0; }

}  // namespace

std::string printable(std::string_view text, bool keep_lines) {
  std::string out;
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t code = take_character(text);
    if (code == '\n' || code == '\t') {
      out += keep_lines ? before[0] : ' ';
    } else if (code == '\r') {
      if (!text.starts_with('\n')) out += ' ';
    } else if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == replacement_character) {
      out += "\uFFFD";
    } else {
      out += before.substr(0, before.size() - text.size());
    }
  }
  return out;
}

int display_width(std::string_view text) {
  int width = 0;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    const bool combining = code >= 0x300 && code < 0x370;
    const bool wide = (code >= 0x2E80 && code < 0xD7A4) || (code >= 0xFF01 && code < 0xFF61) || code >= 0x1F300;
    width += combining ? 0 : wide ? 2 : 1;
  }
  return width;
}

std::string escape_xml(std::string_view text) {
  static constexpr auto rules =
      std::to_array<substitution>({{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
  return substituted(printable(text, true), rules);
}

std::string escape_dot(std::string_view text) {
  static constexpr auto rules = std::to_array<substitution>({{"\\", "\\\\"}, {"\"", "\\\""}, {"&", "&amp;"}});
  return substituted(printable(text), rules);
}

std::string escape_latex(std::string_view text) {
  // clang-format off
  static constexpr auto rules = std::to_array<substitution>({
      {"\\", "\\textbackslash{}"}, {"{", "\\{"}, {"}", "\\}"}, {"$", "\\$"}, {"&", "\\&"}, {"#", "\\#"}, {"_", "\\_"},
      {"%", "\\%"}, {"~", "\\textasciitilde{}"}, {"^", "\\textasciicircum{}"}, {"<", "\\textless{}"},
      {">", "\\textgreater{}"}, {"|", "\\textbar{}"}, {"\uFFFD", "?"},
      // What pdfLaTeX can't read as text.
      {"±", "$\\pm$"}, {"×", "$\\times$"}, {"−", "$-$"}, {"≤", "$\\le$"}, {"≥", "$\\ge$"}, {"≠", "$\\ne$"},
      {"≈", "$\\approx$"}, {"∞", "$\\infty$"}, {"→", "$\\to$"}, {"₀", "$_0$"}, {"₁", "$_1$"}, {"₂", "$_2$"},
      {"₃", "$_3$"}, {"α", "$\\alpha$"}, {"β", "$\\beta$"}, {"γ", "$\\gamma$"}, {"δ", "$\\delta$"},
      {"ε", "$\\varepsilon$"}, {"ζ", "$\\zeta$"}, {"η", "$\\eta$"}, {"θ", "$\\theta$"}, {"ι", "$\\iota$"},
      {"κ", "$\\kappa$"}, {"λ", "$\\lambda$"}, {"μ", "$\\mu$"}, {"ν", "$\\nu$"}, {"ξ", "$\\xi$"}, {"ο", "$o$"},
      {"π", "$\\pi$"}, {"ρ", "$\\rho$"}, {"σ", "$\\sigma$"}, {"τ", "$\\tau$"}, {"υ", "$\\upsilon$"},
      {"φ", "$\\varphi$"}, {"χ", "$\\chi$"}, {"ψ", "$\\psi$"}, {"ω", "$\\omega$"}, {"Γ", "$\\Gamma$"},
      {"Δ", "$\\Delta$"}, {"Θ", "$\\Theta$"}, {"Λ", "$\\Lambda$"}, {"Ξ", "$\\Xi$"}, {"Π", "$\\Pi$"},
      {"Σ", "$\\Sigma$"}, {"Φ", "$\\Phi$"}, {"Ψ", "$\\Psi$"}, {"Ω", "$\\Omega$"}});
  // clang-format on
  std::string out = substituted(printable(text), rules);
  // After a row's end, a bracket or a star would be read as its argument.
  return out.starts_with('[') || out.starts_with('*') ? "{}" + out : out;
}

std::string escape_markdown(std::string_view text) {
  const std::string clean = printable(text);
  std::string out;
  for (std::size_t at = 0; at < clean.size(); ++at) {
    const char each = clean[at];
    const char next = clean[at + 1];
    const bool inside_word = at > 0 && is_letter_or_digit(clean[at - 1]) && is_letter_or_digit(next);
    const bool markup = std::string_view("\\`*|#$~&").find(each) != std::string_view::npos ||
                        (each == '_' && !inside_word) || (each == ']' && (next == '(' || next == '[' || next == ':'));
    if (each == '<' || each == '>') {
      out += each == '<' ? "&lt;" : "&gt;";
      continue;
    }
    if (markup) out += '\\';
    out += each;
  }
  return out;
}

std::string escape_csv(std::string_view text) {
  std::string field = printable(text);
  const auto first = field.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(field[first]) != std::string_view::npos) {
    field.insert(field.begin(), '\'');
  }
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  static constexpr auto rules = std::to_array<substitution>({{"\"", "\"\""}});
  return '"' + substituted(field, rules) + '"';
}

std::string escape_shell(std::string_view text) {
  const auto is_plain = [](char each) {
    return is_letter_or_digit(each) || std::string_view("_-./=@:,+").find(each) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  static constexpr auto rules = std::to_array<substitution>({{"'", "'\\''"}});
  return '\'' + substituted(text, rules) + '\'';
}

std::string slug(std::string_view text) {
  std::string out;
  for (const char each : text) {
    if (is_letter_or_digit(each) || each == '_' || (each == '.' && !out.empty() && is_letter_or_digit(out.back()))) {
      out += each;
    } else if (!out.empty() && out.back() != '-') {
      out += '-';
    }
  }
  out.resize(std::min<std::size_t>(out.size(), 150));
  while (out.ends_with('-')) out.pop_back();
  return out.empty() ? "unnamed" : out;
}

}  // namespace furlough::report
