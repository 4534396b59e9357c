// Moves that rearrange the values of a list, or of two that are parallel.
#pragma once

#include "local/state/assignment.hpp"
#include "local/walk/families.hpp"

namespace maxrpc::local {

// Each is drafted around one place. All but `fill` keep how often each value occurs.
class ListMoves {
 public:
  using Place = Family::Place;
  using Move = void (ListMoves::*)(const Family&, Place);

  ListMoves(Assignment& assignment, Random& random) : values_(assignment), random_(random) {}

  void swap(const Family& family, Place place);
  // With one whose value is close, as that of the next task on a machine is.
  void swap_with_a_neighbour(const Family& family, Place place);
  // A stretch goes elsewhere, and those between move up.
  void insert(const Family& family, Place place);
  void reverse(const Family& family, Place place);
  void swap_blocks(const Family& family, Place place);
  void fill(const Family& family, Place place);

  // These three are for two lists. The first takes blocks at the same offsets.
  void exchange(const Family& family, Place place);
  void exchange_twice(const Family& family, Place place);
  // Of any offsets and lengths. The lists end in a value that pads them, as routes of a fleet do.
  void exchange_stretches(const Family& family, Place place);

  std::uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  using List = std::vector<int>;

  int other_offset(const List& list, int offset);
  // A short one that has the offset: its first offset, and its length.
  std::pair<int, int> block_at(const List& list, int offset, int most_length);
  const List& other_list(const Family& family, int list);
  void exchange_blocks(const List& one, const List& other, std::pair<int, int> block);
  void read(const List& list, std::vector<Value>& values);
  void write(const List& list, const std::vector<Value>& values);

  Assignment& values_;
  Random& random_;
  std::vector<Value> one_, other_, third_;
  std::uint64_t work_ = 0;
};

}  // namespace maxrpc::local
