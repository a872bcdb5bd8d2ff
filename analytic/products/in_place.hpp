#pragma once
// Products into a matrix that exists already. In a loop over large matrices, fresh memory costs as much as arithmetic.
// The target must be neither factor.

#include "model/matrix.hpp"

namespace furlough::analytic {

void add_product(model::matrix& target, const model::matrix& a, const model::matrix& b);
void set_product(model::matrix& target, const model::matrix& a, const model::matrix& b);

}  // namespace furlough::analytic
