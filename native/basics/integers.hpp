// The integers that variables take.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace maxrpc {

// Values are smaller than kInfinity in magnitude, so the sum of two does not overflow.
using Value = std::int64_t;
__extension__ using WideValue = __int128;
constexpr Value kInfinity = Value{1} << 62;

inline WideValue magnitude(WideValue number) { return number < 0 ? -number : number; }
inline Value floor_quotient(Value a, Value b) { return a / b - (a % b && (a < 0) != (b < 0)); }
inline Value ceil_quotient(Value a, Value b) { return a / b + (a % b && (a < 0) == (b < 0)); }

// The values of a variable by position, in ascending order. Variables may share them.
class ValueList {
 public:
  ValueList(Value low, int size) : low_(low), size_(size) {}
  explicit ValueList(std::vector<Value> values)
      : values_(std::move(values)), size_(int(values_.size())) {}

  int size() const { return size_; }
  Value operator[](int position) const {
    return values_.empty() ? low_ + position : values_[position];
  }

  // How many are less than `value`.
  int rank(Value value) const {
    if (values_.empty())
      return value <= low_ ? 0 : value >= low_ + size_ ? size_ : int(value - low_);
    return int(std::ranges::lower_bound(values_, value) - values_.begin());
  }

  // The position of `value`, or -1.
  int find(Value value) const {
    const int position = rank(value);
    return position < size_ && (*this)[position] == value ? position : -1;
  }

 private:
  std::vector<Value> values_;  // Empty if they are consecutive.
  Value low_ = 0;
  int size_;
};

}  // namespace maxrpc
