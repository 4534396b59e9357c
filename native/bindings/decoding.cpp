// From rows of positions to dicts, which is most of the cost of listing easy solutions.
#include "bindings/convert.hpp"
#include "bindings/gil.hpp"

namespace maxrpc {
namespace {

nb::list decode(const nb::list& names, const nb::list& columns, const nb::bytes& packed,
                std::size_t width) {
  const auto cells = values_of(packed);
  require(
      names.size() == columns.size() && width && names.size() <= width && cells.size() % width == 0,
      "the rows do not fit the names");
  nb::list solutions;
  nb::dict latest;  // Most of a row is as in the one before, and a copy needs no hashing.
  for (std::size_t start = 0; start < cells.size(); start += width) {
    for (std::size_t x = 0; x < names.size(); ++x) {
      const Value entry = cells[start + x];
      if (start && entry == cells[start - width + x]) continue;
      const nb::object column = columns[x];
      const auto look_up = [&] { return PySequence_GetItem(column.ptr(), Py_ssize_t(entry)); };
      const nb::object name = names[x];
      const nb::object value =
          nb::steal(column.is_none() ? PyLong_FromLongLong(entry) : into_python(look_up));
      const auto store = [&] { return PyDict_SetItem(latest.ptr(), name.ptr(), value.ptr()); };
      if (!value.is_valid() || into_python(store)) throw nb::python_error();
    }
    const nb::object solution = nb::steal(into_python([&] { return PyDict_Copy(latest.ptr()); }));
    if (!solution.is_valid()) throw nb::python_error();
    solutions.append(solution);
  }
  return solutions;
}

}  // namespace

void define_decoding(nb::module_& module) { module.def("decode", decode); }

}  // namespace maxrpc
