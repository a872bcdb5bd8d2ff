#pragma once
// The few SVG elements of which charts and diagrams are made. Nothing has an id, so images can share a page.

#include <string>
#include <string_view>

namespace furlough::report::svg {

inline constexpr std::string_view ink = "#1f2933";
inline constexpr std::string_view grey = "#66717e";

/// Colours that stay distinct for colour-blind readers (after Okabe and Ito); they repeat after eight.
std::string_view colour(int index);

/// About how wide the text is set, in pixels.
double text_width(std::string_view text, double size);

/// The text, cut with an ellipsis to that width.
std::string fitted(std::string_view text, double size, double width);

/// `attributes` are written as they are; the words are escaped.
std::string text(double x, double y, std::string_view words, std::string_view attributes = "");
std::string path(std::string_view steps, std::string_view attributes);
std::string line(double x1, double y1, double x2, double y2, std::string_view attributes);

/// The whole image, on white. `description` is for those who can't see it.
std::string image(double width, double height, std::string_view description, std::string_view elements);

}  // namespace furlough::report::svg
