// Numbers and sets of positions, between Python and C++.
#pragma once

#include <nanobind/nanobind.h>

#include <cstring>
#include <span>

#include "basics/bits.hpp"
#include "basics/integers.hpp"

namespace maxrpc {

namespace nb = nanobind;

inline std::span<const unsigned char> bytes_of(const nb::bytes& bytes) {
  return {static_cast<const unsigned char*>(bytes.data()), bytes.size()};
}

// Python aligns the contents of a bytes object to eight.
inline std::span<const Value> values_of(const nb::bytes& bytes) {
  require(bytes.size() % sizeof(Value) == 0, "numbers must have 64 bits");
  return {static_cast<const Value*>(bytes.data()), bytes.size() / sizeof(Value)};
}

template <class Item>
nb::bytes to_bytes(std::span<const Item> items) {
  return nb::bytes(items.empty() ? "" : static_cast<const void*>(items.data()), items.size_bytes());
}

// A set of values is a Python integer, bit a standing for value a.
static_assert(std::endian::native == std::endian::little);

template <class Digit>
nb::object to_integer(std::span<const Digit> digits) {
  if (digits.size() == 1) return nb::int_(digits[0]);
  return nb::handle(reinterpret_cast<PyObject*>(&PyLong_Type))
      .attr("from_bytes")(to_bytes(digits), "little");
}

inline void from_integer(nb::handle integer, Bits& words) {
  require(PyLong_CheckExact(integer.ptr()), "a set of values must be an int");
  if (words.size() == 1) {
    require(nb::try_cast(integer, words[0]), "a set of values does not fit its variable");
    return;
  }
  const std::size_t size = words.size() * sizeof(Word);
  const auto bytes = nb::cast<nb::bytes>(integer.attr("to_bytes")(size, "little"));
  std::memcpy(words.data(), bytes.data(), size);
}

}  // namespace maxrpc
