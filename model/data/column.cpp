#include "model/data/column.hpp"

#include "furlough/error.hpp"

namespace furlough::model::data {

column parse_column(std::string /*bytes*/, const std::string& file, const request& /*wanted*/) {
  throw input_error(file + ": error: data files can't be read yet");
}

}  // namespace furlough::model::data
