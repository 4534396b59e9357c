#include "local/walk/list_moves.hpp"

namespace maxrpc::local {
namespace {

constexpr int kMostShortLength = 7;

}  // namespace

// Near or far, with equal chances.
int ListMoves::other_offset(const List& list, int offset) {
  const int size = int(list.size());
  const int step = random_.below(2) ? int(random_.scale(size - 1)) : 1 + random_.below(size - 1);
  return (random_.below(2) ? offset + step : offset + size - step) % size;
}

std::pair<int, int> ListMoves::block_at(const List& list, int offset, int most_length) {
  const int length = int(random_.scale(std::min<int>(most_length, int(list.size()))));
  return {std::clamp<int>(offset - random_.below(length), 0, int(list.size()) - length), length};
}

const ListMoves::List& ListMoves::other_list(const Family& family, int list) {
  const std::size_t count = family.lists.size();
  return *family.lists[(list + 1 + random_.below(count - 1)) % count];
}

void ListMoves::read(const List& list, std::vector<Value>& values) {
  values.clear();
  for (int x : list) values.push_back(values_[x]);
  work_ += list.size() / 4;
}

void ListMoves::write(const List& list, const std::vector<Value>& values) {
  for (std::size_t offset = 0; offset < list.size(); ++offset)
    values_.set(list[offset], values[offset]);
}

void ListMoves::swap(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const int x = list[place.offset];
  int y = x;
  for (int tries = 0; tries < 8 && values_[y] == values_[x]; ++tries, ++work_)
    y = list[other_offset(list, place.offset)];
  values_.swap(x, y);
}

void ListMoves::swap_with_a_neighbour(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const int x = list[place.offset];
  const auto gap = [&](int y) {
    return values_[y] == values_[x] ? kInfinity : std::abs(values_[y] - values_[x]);
  };
  int nearest = x;
  for (Value tries = std::min<Value>(64, list.size() / 2); tries--; ++work_)
    if (const int y = random_.among(list); gap(y) < gap(nearest)) nearest = y;
  values_.swap(x, nearest);
}

void ListMoves::insert(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const auto [start, length] = block_at(list, place.offset, 3);
  const int to = other_offset(list, place.offset);
  if (to >= start && to < start + length) return;
  const int first = std::min(start, to), end = std::max(start + length, to + 1);
  one_.clear();
  for (int offset = first; offset < end; ++offset) one_.push_back(values_[list[offset]]);
  const auto block = one_.begin() + (start - first);
  if (random_.chance(0.3)) std::reverse(block, block + length);
  std::rotate(one_.begin(), to < start ? block : block + length, one_.end());
  for (int offset = first; offset < end; ++offset) values_.set(list[offset], one_[offset - first]);
  work_ += (end - first) / 2;
}

void ListMoves::reverse(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const int other = other_offset(list, place.offset);
  for (int low = std::min(place.offset, other), high = std::max(place.offset, other); low < high;
       ++work_)
    values_.swap(list[low++], list[high--]);
}

void ListMoves::swap_blocks(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const auto [start, length] = block_at(list, place.offset, kMostShortLength);
  const int other = std::min(other_offset(list, start), int(list.size()) - length);
  if (std::abs(other - start) < length) return;
  for (int i = 0; i < length; ++i) values_.swap(list[start + i], list[other + i]);
}

// With one value, or with that of the next or the last place.
void ListMoves::fill(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const auto [start, length] = block_at(list, place.offset, kMostShortLength);
  const int beside = random_.below(2) ? start - 1 : start + length;
  const Value value = random_.below(2) && beside >= 0 && beside < int(list.size())
                          ? values_[list[beside]]
                          : values_.choices(list[place.offset]).any(random_);
  for (int offset = start; offset < start + length; ++offset)
    if (values_.choices(list[offset]).has(value)) values_.set(list[offset], value);
}

void ListMoves::exchange_blocks(const List& one, const List& other, std::pair<int, int> block) {
  for (int offset = block.first; offset < block.first + block.second; ++offset, ++work_)
    if (values_.choices(one[offset]).size() > 1 || values_.choices(other[offset]).size() > 1)
      values_.swap(one[offset], other[offset]);
}

void ListMoves::exchange(const Family& family, Place place) {
  const List& list = *family.lists[place.list];
  const int most_length = random_.chance(0.3) ? int(list.size()) : kMostShortLength;
  exchange_blocks(list, other_list(family, place.list), block_at(list, place.offset, most_length));
}

void ListMoves::exchange_twice(const Family& family, Place place) {
  const List &list = *family.lists[place.list], &other = other_list(family, place.list);
  for (int offset : {place.offset, other_offset(list, place.offset)})
    exchange_blocks(list, other, block_at(list, offset, 3));
}

void ListMoves::exchange_stretches(const Family& family, Place place) {
  const List &list = *family.lists[place.list], &other = other_list(family, place.list);
  read(list, one_);
  read(other, other_);
  const Value padding = other_.back();
  for (auto* values : {&one_, &other_})
    while (!values->empty() && values->back() == padding) values->pop_back();
  if (one_.empty()) return;
  const bool are_tails = random_.chance(0.25);
  const auto stretch = [&](std::vector<Value>& values, int start, int least_length) {
    const int rest = int(values.size()) - start;
    const int length = are_tails ? rest : std::min(rest, int(random_.scale(4)) - 1 + least_length);
    const auto first = values.begin() + start;
    if (random_.chance(0.25)) std::reverse(first, first + length);
    return std::pair(first, first + length);
  };
  const auto [first, end] = stretch(one_, place.offset % int(one_.size()), 1);
  const auto [other_first, other_end] = stretch(other_, random_.below(other_.size() + 1), 0);
  third_.assign(first, end);
  one_.insert(one_.erase(first, end), other_first, other_end);
  other_.insert(other_.erase(other_first, other_end), third_.begin(), third_.end());
  if (std::max(one_.size(), other_.size()) > list.size()) return;
  one_.resize(list.size(), padding);
  other_.resize(list.size(), padding);
  write(list, one_);
  write(other, other_);
}

}  // namespace maxrpc::local
