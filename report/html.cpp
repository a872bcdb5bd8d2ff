#include "report/escape.hpp"
#include "report/outline.hpp"

namespace furlough::report {

std::string to_html(const outline& report) { return "<!DOCTYPE html><pre>" + escape_xml(to_text(report)) + "</pre>\n"; }

}  // namespace furlough::report
