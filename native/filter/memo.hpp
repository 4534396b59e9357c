// Results that are worked out once for each key.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

namespace maxrpc::relaxations {

using Key = std::vector<std::int64_t>;

inline std::int64_t address(const void* object) { return reinterpret_cast<std::intptr_t>(object); }

template <class Result>
class Memo {
 public:
  // The result stays where it is for as long as the memo lasts.
  template <class Make>
  const Result& of(const Key& key, Make make) {
    if (const auto known = results_.find(key); known != results_.end()) return known->second;
    Key own = key;  // `make` may reuse the caller's.
    return results_.emplace(std::move(own), make()).first->second;
  }

 private:
  struct Hash {
    std::size_t operator()(const Key& key) const {
      std::uint64_t hash = key.size();
      for (std::uint64_t item : key) hash = (hash ^ item ^ hash >> 29) * 0x9E3779B97F4A7C15;
      return hash;
    }
  };

  std::unordered_map<Key, Result, Hash> results_;
};

}  // namespace maxrpc::relaxations
