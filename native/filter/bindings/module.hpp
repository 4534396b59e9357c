// What the parts of the Python module `_relaxations` share. maxrpc_plugin/_engines/_relaxations.pyi
// describes it.
#pragma once

#include "basics/pages.hpp"
#include "bindings/guards.hpp"
#include "bindings/numbers.hpp"
#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

struct RelaxationHandle {
  std::shared_ptr<const Relaxation> relaxation;
};

inline std::span<const Value> checked_values(const nb::bytes& bytes) {
  const auto values = maxrpc::values_of(bytes);
  for (Value value : values)
    require(-kInfinity <= value && value <= kInfinity, "a value is too large");
  return values;
}

// To be written before Python sees it.
inline nb::bytes blank_bytes(std::size_t size) {
  PyObject* bytes = PyBytes_FromStringAndSize(nullptr, Py_ssize_t(size));
  if (!bytes) throw nb::python_error();
  expect_to_fill(PyBytes_AS_STRING(bytes), size);
  return nb::steal<nb::bytes>(bytes);
}

// Each row is padded to whole bytes.
inline nb::bytes packed(const Matrix& matrix) {
  const std::size_t stride = (matrix.columns + 7) / 8;
  const nb::bytes bytes = blank_bytes(stride * matrix.rows);
  for (int a = 0; a < matrix.rows; ++a)
    std::memcpy(PyBytes_AS_STRING(bytes.ptr()) + a * stride, matrix.row(a), stride);
  return bytes;
}

void define_lowering(nb::module_& module);
void define_deriver(nb::module_& module);
void define_rows(nb::module_& module);

}  // namespace maxrpc::relaxations
