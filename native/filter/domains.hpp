// The domains that relaxations read and narrow, which mirror those of Python's `Workspace`.
#pragma once

#include <span>

#include "basics/bits.hpp"
#include "filter/expression.hpp"

namespace maxrpc::relaxations {

// A set of integers: where each run starts, and one past where it ends.
using Borders = Numbers;

Borders borders_of(Numbers members);
Borders intersection(const Borders& one, const Borders& other);
Value count_of(const Borders& borders);

// The key at each position of a domain. They are zero if they are not integers.
struct Column {
  Numbers keys;
  bool ascends;

  explicit Column(Numbers own_keys);
  int size() const { return int(keys.size()); }
  // The first position of each of `wanted`, or -1.
  std::vector<int> positions_of(std::span<const Value> wanted) const;
};

// Some positions of a column. Equal subsets are one object, so their addresses serve as keys.
struct Subset {
  const Column* column;
  Bits live;
  int size;

  int width() const { return int(live.size()); }
  bool contains(int a) const { return has(live.data(), a); }
  template <class Visit>
  void each(Visit visit) const {
    for_each(live.data(), width(), visit);
  }
  std::vector<int> positions() const;
  Numbers keys() const;
  // The positions that `flags` picks. It has one for each live value.
  Bits select(std::span<const char> flags) const;
};

class Catalogue {
 public:
  const Column* column(const Numbers& keys);
  const Column* column_of_runs(const Borders& borders);
  const Subset* subset(const Column* column, const Bits& live);
  const Subset* whole(const Column* column);

 private:
  Memo<Column> by_keys_, by_borders_;
  Memo<Subset> subsets_;
  Key key_;
};

}  // namespace maxrpc::relaxations
