#include "model/read/tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <tuple>

#include "model/limits.hpp"
#include "model/read/text.hpp"

// toml++ 3.3 asserts things that malformed input makes false, and under NDEBUG lets the compiler assume them. With
// the assertions simply off, it goes on to report the error.
#pragma push_macro("NDEBUG")
#undef NDEBUG
#define TOML_ASSERT(condition) static_cast<void>(0)
#define TOML_ENABLE_UNRELEASED_FEATURES 1
#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>
#pragma pop_macro("NDEBUG")

namespace furlough::model::read {
namespace {

place place_of_offset(std::string_view text, std::size_t offset) {
  place where{1, 1};
  for (const char byte : text.substr(0, offset)) {
    where = byte == '\n' ? place{where.line + 1, 1} : place{where.line, where.column + !is_continuation_byte(byte)};
  }
  return where;
}

/// The offset of the last character of the string that opens at `at`.
std::size_t end_of_string(std::string_view text, std::size_t at) {
  const char quote = text[at];
  const std::string triple(3, quote);
  const bool multiline = text.substr(at).starts_with(triple);
  for (at += multiline ? 3 : 1; at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (multiline && text.substr(at).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, at), text.size()) - 1;
    } else if (!multiline && (text[at] == quote || text[at] == '\n')) {
      break;
    }
  }
  return at;
}

/// Refuses what would cost toml++ its stack or much memory, and mends no-break spaces and `= True`.
void prepare(std::string& text) {
  int depth = 0;
  int dots = 0;
  std::size_t values = 0;
  std::size_t keys = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    switch (text[at]) {
      case '#': at = std::min(text.find('\n', at), text.size()) - 1; break;
      case '"':
      case '\'': at = end_of_string(text, at); break;
      case '[':
      case '{':
        if (depth == 0) ++keys;
        ++depth, ++values;
        break;
      case ']':
      case '}':
        depth = std::max(depth - 1, 0);
        if (depth == 0) keys += dots;
        break;
      case '.': ++dots; break;
      case '\n': dots = 0; break;
      case '\xC2':  // a no-break space, as pasted from a web page
        if (text[at + 1] == '\xA0') text.replace(at, 2, "  ");
        break;
      case ',': dots = 0, ++values; break;
      case '=': {
        keys += 1 + dots;
        dots = 0;
        const std::size_t start = std::min(text.find_first_not_of(" \t", at + 1), text.size());
        for (const std::string_view word : {"true", "false"}) {
          if (same_word(std::string_view(text).substr(start, word.size()), word))
            text.replace(start, word.size(), word);
        }
        break;
      }
      default: break;
    }
    if (depth > limits::nesting || dots >= limits::nesting) {
      throw mistake{fmt::format("this is nested deeper than the limit of {} levels", limits::nesting),
                    "a model needs no more than six", place_of_offset(text, at)};
    }
    if (values > limits::values || keys > limits::keys) {
      throw mistake{fmt::format("the file passes the limit of {} keys or {} values", limits::keys, limits::values),
                    "put measurements in a data file, and use an 'empirical' law or a 'trace'",
                    place_of_offset(text, at)};
    }
  }
}

place place_of_region(const toml::source_region& region) {
  const int length =
      region.end.line == region.begin.line ? static_cast<int>(region.end.column - region.begin.column) : 1;
  return {static_cast<int>(region.begin.line), static_cast<int>(region.begin.column), std::max(length, 1)};
}

value convert(const toml::node& node, std::string_view key, const place& key_place) {
  value converted{.place = place_of_region(node.source()), .key_place = key_place, .key = std::string(key)};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, entry] : *table) {
      converted.items.push_back(convert(entry, name.str(), place_of_region(name.source())));
    }
    std::sort(converted.items.begin(), converted.items.end(), [](const value& a, const value& b) {
      return std::tie(a.key_place.line, a.key_place.column) < std::tie(b.key_place.line, b.key_place.column);
    });
  } else if (const auto* list = node.as_array()) {
    converted.kind = kind::list;
    converted.items.reserve(list->size());
    for (const toml::node& item : *list) converted.items.push_back(convert(item, key.substr(0, 64), key_place));
  } else if (const auto* text = node.as_string()) {
    converted.kind = kind::text;
    converted.text = text->get();
  } else if (const auto* integer = node.as_integer()) {
    converted.kind = kind::number;
    converted.integer = integer->get();
    converted.number = static_cast<double>(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    converted.kind = kind::number;
    converted.number = real->get();
  } else if (const auto* flag = node.as_boolean()) {
    converted.kind = kind::boolean;
    converted.number = flag->get() ? 1 : 0;
  } else {
    converted.kind = kind::date;
  }
  return converted;
}

/// A guess at the cause, from toml++'s description.
std::string syntax_remedy(std::string_view description) {
  const auto says = [&](std::string_view part) { return description.find(part) != std::string_view::npos; };
  if (says("redefine")) return "give each table and key once";
  if (says("parsing string")) return "close the string on its line, and put a path with backslashes in 'single quotes'";
  if (says("saw ','")) return "write a decimal point, as in 0.5, and put a list in [brackets]";
  if (says("parsing array") || says("inline table")) return "check the commas and closing brackets up to here";
  if (says("table header")) return "a table's name stands alone on its line, as in [arrivals]";
  return R"(write key = value, with numbers like 0.5, and words and expressions in straight quotes: "single", "1/3")";
}

}  // namespace

const value* value::find(std::string_view word) const {
  if (kind != kind::table) return nullptr;
  const auto found = std::find_if(items.begin(), items.end(), [&](const value& v) { return same_word(v.key, word); });
  return found == items.end() ? nullptr : &*found;
}

value parse_tree(std::string text) {
  prepare(text);
  try {
    value root = convert(toml::parse(text), "", {});
    root.place = {1, 1};
    return root;
  } catch (const toml::parse_error& failure) {
    std::string description(failure.description());
    if (description.starts_with("Error while ")) description.erase(0, 6);
    throw mistake{"this is not TOML: " + description, syntax_remedy(description), place_of_region(failure.source())};
  }
}

}  // namespace furlough::model::read
