// Reads the text of a table, of which an instance may have megabytes.
#include <string_view>

#include "filter/bindings/module.hpp"

namespace maxrpc::relaxations {
namespace {

constexpr int kMostDigits = 18;

class RowReader {
 public:
  RowReader(std::string_view text, Value star) : rest_(text), star_(star) {}

  bool read(int arity, std::vector<Value>& cells) {
    while (take('('))
      for (int column = 1; column <= arity; ++column)
        if (!cell(cells) || !take(column < arity ? ',' : ')')) return false;
    return rest_.empty();
  }

 private:
  // Passes over white space, and then over `wanted` if that is next.
  bool take(char wanted) {
    while (!rest_.empty() && std::string_view(" \t\r\n").find(rest_[0]) != rest_.npos)
      rest_.remove_prefix(1);
    const bool is_next = rest_.starts_with(wanted);
    rest_.remove_prefix(is_next);
    return is_next;
  }

  bool cell(std::vector<Value>& cells) {
    if (take('*')) {
      cells.push_back(star_);
      return true;
    }
    const bool is_negative = take('-');
    std::size_t digits = 0;
    Value value = 0;
    for (; digits < rest_.size() && '0' <= rest_[digits] && rest_[digits] <= '9'; ++digits) {
      if (digits == kMostDigits) return false;
      value = 10 * value + (rest_[digits] - '0');
    }
    rest_.remove_prefix(digits);
    cells.push_back(is_negative ? -value : value);
    return digits > 0;
  }

  std::string_view rest_;
  Value star_;
};

nb::object integer_rows(const nb::bytes& text, int arity, Value star) {
  require(arity > 0, "a table needs a column");
  std::vector<Value> cells;
  if (!RowReader({text.c_str(), text.size()}, star).read(arity, cells)) return nb::none();
  return nb::bytes(cells.data(), cells.size() * sizeof(Value));
}

}  // namespace

void define_rows(nb::module_& module) { module.def("integer_rows", integer_rows); }

}  // namespace maxrpc::relaxations
