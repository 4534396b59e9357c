// The counts of the components that have been met, within a limit on memory.
#pragma once

#include <cstring>
#include <memory>
#include <optional>

#include "basics/integers.hpp"
#include "basics/tally.hpp"

namespace maxrpc {

// All that a component's count depends on. Keys are compared whole, and not only by their hashes.
class Key {
 public:
  void clear() { size_ = 0; }
  void add(std::uint32_t part) {
    if (size_ == parts_.size()) [[unlikely]]
      parts_.resize(2 * size_ + 16);
    parts_[size_++] = part;
  }

  // In parts of 31 bits, each of which says whether another follows.
  void add_word(Word word) {
    for (; word >> 31; word >>= 31) add(std::uint32_t(word) | 1u << 31);
    add(std::uint32_t(word));
  }
  void add_value(Value value) { add_word(Word(value) << 1 ^ Word(value >> 63)); }

  void finish() {
    if (size_ % 2) add(0);
    Word hash = 0;
    for (std::size_t i = 0; i < size_; i += 2)
      hash = std::rotl((hash ^ (Word{parts_[i]} << 32 | parts_[i + 1])) * kOdd, 29);
    hash_ = std::rotl(hash * kOdd, 32);
  }

  const void* data() const { return parts_.data(); }
  std::size_t words() const { return size_ / 2; }
  Word hash() const { return hash_; }

 private:
  static constexpr Word kOdd = 0x9e3779b97f4a7c15;

  std::vector<std::uint32_t> parts_;
  std::size_t size_ = 0;
  Word hash_ = 0;
};

// It has two generations. When the young one is full, it takes the place of the old one, of which
// only the entries that have been used again live on.
class CountCache {
 public:
  struct Entry {
    Digits count;  // It lasts until the next `add`.
    int variable;  // The one that was branched on, or -1.
  };

  explicit CountCache(std::size_t most_bytes) : most_bytes_(most_bytes / 2) {}

  std::optional<Entry> find(const Key& key) {
    std::optional<Entry> entry = young_.find(key);
    if (!entry && (entry = old_.find(key)) && young_.bytes() < most_bytes_) young_.add(key, *entry);
    return entry;
  }

  void add(const Key& key, Entry entry) {
    if (young_.bytes() >= most_bytes_) old_ = std::exchange(young_, {});
    young_.add(key, entry);
  }

  void clear() { old_ = {}, young_ = {}; }

 private:
  // A record is the two lengths, the variable, the key and the count.
  class Generation {
   public:
    // With room for the slots to be doubled.
    std::size_t bytes() const { return sizeof(Word) * words_ + 3 * sizeof(Slot) * slots_.size(); }

    std::optional<Entry> find(const Key& key) const {
      if (slots_.empty()) return {};
      for (std::size_t i = key.hash();; ++i) {
        const auto [hash, record] = slots_[i & (slots_.size() - 1)];
        if (!record) return {};
        if (hash == key.hash() && record[0] >> 32 == key.words() &&
            !std::memcmp(record + 2, key.data(), sizeof(Word) * key.words()))
          return Entry{{record + 2 + key.words(), std::uint32_t(record[0])}, int(record[1])};
      }
    }

    void add(const Key& key, Entry entry) {
      Word* record = allocate(2 + key.words() + entry.count.size());
      record[0] = key.words() << 32 | entry.count.size();
      record[1] = Word(entry.variable);
      std::memcpy(record + 2, key.data(), sizeof(Word) * key.words());
      std::ranges::copy(entry.count, record + 2 + key.words());
      if (2 * ++entries_ > slots_.size())
        for (const Slot& own :
             std::exchange(slots_, std::vector<Slot>(std::bit_ceil(2 * entries_))))
          if (own.record) place(own);
      place({key.hash(), record});
    }

   private:
    static constexpr std::size_t kLeastBlock = 1 << 9, kMostBlock = 1 << 17;

    struct Slot {
      Word hash;
      const Word* record;
    };

    void place(Slot slot) {
      std::size_t i = slot.hash;
      while (slots_[i & (slots_.size() - 1)].record) ++i;
      slots_[i & (slots_.size() - 1)] = slot;
    }

    Word* allocate(std::size_t words) {
      if (room_.size() < words) {
        const std::size_t size = std::max(words, std::clamp(words_ / 4, kLeastBlock, kMostBlock));
        room_ = {blocks_.emplace_back(new Word[size]).get(), size};
        words_ += size;
      }
      return std::exchange(room_, room_.subspan(words)).data();
    }

    std::vector<Slot> slots_;
    std::vector<std::unique_ptr<Word[]>> blocks_;
    std::span<Word> room_;
    std::size_t entries_ = 0, words_ = 0;
  };

  const std::size_t most_bytes_;  // For each generation.
  Generation young_, old_;
};

}  // namespace maxrpc
