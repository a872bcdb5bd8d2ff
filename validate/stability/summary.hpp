#pragma once
// What a stability study found, in words.

#include "validate/stability/located.hpp"

namespace furlough::validation {

struct study_in_words {
  std::string summary;
  std::vector<std::string> missing;  ///< the parts of the range that neither route could judge
};

/// `overload` is the search for where the priority class alone has load 1; it is empty if there is no such class.
study_in_words put_in_words(const model_family& family, const exact_findings& exact, const located_boundaries& found,
                            const exact_findings& overload);

}  // namespace furlough::validation
