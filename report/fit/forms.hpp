#pragma once
// The report of `fit`, in each of its forms.

#include <string>

#include "fit/fit.hpp"
#include "report/outline.hpp"

namespace furlough::report {

struct fitted_file {
  std::string file;
  std::string column;  ///< empty if it has no name
  std::string command_line;
  fit::result result;
};

/// The brief outline leaves out the TOML, the list of candidates and the warnings.
outline outline_of(const fitted_file& done, detail level);

/// Ready to paste into a model file: the brief report as comments, and then the fit.
std::string toml_of(const fitted_file& done);

std::string json_of(const fitted_file& done);

/// One row for each comparison of the data with the fit.
std::string csv_of(const fitted_file& done);

}  // namespace furlough::report
