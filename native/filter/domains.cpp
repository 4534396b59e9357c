#include "filter/domains.hpp"

#include <numeric>

namespace maxrpc::relaxations {

Borders borders_of(Numbers members) {
  std::ranges::sort(members);
  Borders borders;
  for (Value member : members)
    if (borders.empty() || borders.back() < member)
      borders.insert(borders.end(), {member, member + 1});
    else
      borders.back() = member + 1;
  return borders;
}

Borders intersection(const Borders& one, const Borders& other) {
  Borders common;
  for (std::size_t i = 0, j = 0; i < one.size() && j < other.size();) {
    const Value start = std::max(one[i], other[j]), stop = std::min(one[i + 1], other[j + 1]);
    if (start < stop) common.insert(common.end(), {start, stop});
    (one[i + 1] < other[j + 1] ? i : j) += 2;
  }
  return common;
}

Value count_of(const Borders& borders) {
  Value count = 0;
  for (std::size_t i = 0; i < borders.size(); i += 2) count += borders[i + 1] - borders[i];
  return count;
}

Column::Column(Numbers own_keys)
    : keys(std::move(own_keys)),
      ascends(std::ranges::adjacent_find(keys, std::greater_equal{}) == keys.end()) {}

std::vector<int> Column::positions_of(std::span<const Value> wanted) const {
  const bool is_a_run = ascends && keys.back() - keys.front() == size() - 1;
  std::vector<int> order(is_a_run ? 0 : keys.size()), found;
  const auto key_at = [&](int a) { return keys[a]; };
  std::iota(order.begin(), order.end(), 0);
  if (!ascends) std::ranges::stable_sort(order, {}, key_at);
  found.reserve(wanted.size());
  for (Value key : wanted) {
    if (is_a_run) {
      found.push_back(key < keys.front() || key > keys.back() ? -1 : int(key - keys.front()));
      continue;
    }
    const auto place = std::ranges::lower_bound(order, key, {}, key_at);
    found.push_back(place != order.end() && keys[*place] == key ? *place : -1);
  }
  return found;
}

std::vector<int> Subset::positions() const {
  std::vector<int> own;
  own.reserve(size);
  each([&](int a) { own.push_back(a); });
  return own;
}

Numbers Subset::keys() const {
  Numbers own;
  own.reserve(size);
  each([&](int a) { own.push_back(column->keys[a]); });
  return own;
}

Bits Subset::select(std::span<const char> flags) const {
  Bits picked(width());
  auto flag = flags.begin();
  each([&](int a) { picked[a >> 6] |= Word(*flag++) << (a & 63); });
  return picked;
}

const Column* Catalogue::column(const Numbers& keys) {
  return &by_keys_.of(keys, [&] { return Column(keys); });
}

const Column* Catalogue::column_of_runs(const Borders& borders) {
  return &by_borders_.of(borders, [&] {
    Numbers keys;
    for (std::size_t i = 0; i < borders.size(); i += 2)
      for (Value key = borders[i]; key < borders[i + 1]; ++key) keys.push_back(key);
    return Column(std::move(keys));
  });
}

const Subset* Catalogue::subset(const Column* column, const Bits& live) {
  key_.assign(live.begin(), live.end());
  key_.push_back(address(column));
  return &subsets_.of(key_, [&] {
    int size = 0;
    for (Word word : live) size += count(word);
    return Subset{column, live, size};
  });
}

const Subset* Catalogue::whole(const Column* column) {
  Bits live(words_for(column->size()));
  for (int w = 0; w < int(live.size()); ++w) live[w] = full_word(column->size(), w);
  return subset(column, live);
}

}  // namespace maxrpc::relaxations
