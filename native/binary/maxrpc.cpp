// maxRPC3 and maxRPC3rm. A witness test is one AND of three bit sets, so LastAC is not needed.
//
// A third variable k can refute a pair only while its domain is no larger than the conflict counts
// of its two arcs added up, so the others are passed over.
#ifdef __AVX2__
#include <immintrin.h>
#endif

// No faster: light RPC, seeking supports from the top, testing a support for all values at once.
#include "binary/network.hpp"

namespace maxrpc {
namespace {

// ExplanationContext this many bytes of pointers, further arcs go without and search from scratch
// each time.
constexpr std::size_t kMostPointerBytes = std::size_t{128} << 20;
// A large clique has too many triangles to keep, so past this many they are found anew each time.
constexpr std::size_t kMostKeptTriangles = std::size_t{1} << 21;

// Those of `values`, from word `w`, whose pointer is NIL or leads to no member of `targets`.
Word dangling(Word values, int w, const std::uint32_t* pointers, const Word* targets) {
  Word lost = 0;
  for (int a : Members{values, w})
    if (!pointers[a] || !has(targets, pointers[a] - 1)) lost |= bit(a);
  return lost;
}

// The same for one word. It may read 64 pointers, however few there are.
inline Word dangling(Word values, int, const std::uint8_t* pointers, const Word* targets) {
  Word valid = 0;
#ifdef __AVX2__
  const __m256i bytes = _mm256_broadcastsi128_si256(_mm_cvtsi64_si128(*targets));
  const __m256i bits = _mm256_set1_epi64x(0x8040201008040201);
  for (int half : {0, 32}) {
    // NIL becomes 255, for which a shuffle gives zero.
    const auto* at = reinterpret_cast<const __m256i*>(pointers + half);
    const __m256i b = _mm256_sub_epi8(_mm256_loadu_si256(at), _mm256_set1_epi8(1));
    const __m256i byte = _mm256_shuffle_epi8(bytes, _mm256_srli_epi16(b, 3) & _mm256_set1_epi8(7));
    const __m256i absent = _mm256_cmpeq_epi8(byte & _mm256_shuffle_epi8(bits, b), __m256i{});
    valid |= Word{~unsigned(_mm256_movemask_epi8(absent))} << half;
  }
#else
  for (int a : Members{values})
    valid |= ((pointers[a] != 0) & (*targets >> ((pointers[a] - 1) & 63))) << a;
#endif
  return values & ~valid;
}

}  // namespace

// The paper's Algorithm 1, after initialisation.
bool BinaryNetwork::enforce_maxrpc() {
  for (const auto& trail = domains_.trail();;) {
    for (; examined_ < trail.size(); ++examined_)
      if (const int x = trail[examined_].variable; domains_.size(x) > 1) pc_queue_.push(x);
    if (pc_queue_.empty()) return true;
    const int j = take(pc_queue_);
    if (!check_support_loss(j)) return false;
    if (method_.level == Level::full &&
        !(one_word_ ? check_witness_loss<true>(j) : check_witness_loss<false>(j)))
      return false;
  }
}

bool BinaryNetwork::check_support_loss(int j) {
  return one_word_ ? check_support_loss<true>(j) : check_support_loss<false>(j);
}

// Finds new PC-supports in j for the values whose LastPC has left its domain.
template <bool OneWord>
bool BinaryNetwork::check_support_loss(int j) {
  if (domains_.size(j) == 1) return true;
  clock_.spend(graph_.degree(j));
  std::size_t unassigned = 0;
  bool any_fragile = false;
  for (const Arc& arc : graph_.arcs(j)) {
    const int size = domains_.size(arc.to);
    pc_order_[unassigned] = &arc;
    unassigned += size > 1;
    any_fragile |= (size > 1) & (size <= graph_.fragile_size(arc.to));
  }
  if (!any_fragile) return true;
  const std::span arcs(pc_order_.data(), unassigned);
  order(arcs);
  const auto lost_in_word = [&](Word values, int w, const Pointer<OneWord>* pointers) {
    return dangling(values, w, pointers, domains_.of<OneWord>(j));
  };
  for (const Arc* arc : arcs)
    if (!revise_pc<OneWord>(*arc, j, lost_in_word)) return false;
  return true;
}

// The paper's checkPCwit: finds new PC-supports for the pairs whose last witness in k has gone.
template <bool OneWord>
bool BinaryNetwork::check_witness_loss(int k) {
  const int width = domains_.width<OneWord>(k);
  const Word* values_of_k = domains_.of<OneWord>(k);
  const auto arcs = graph_.arcs(k);
  const auto check = [&](const Arc& to_i, const Arc& to_j, const Arc& from_j_to_i) {
    if (domains_.size(k) > to_i.conflicts + to_j.conflicts || domains_.size(to_j.to) == 1)
      return true;
    const Word* values_of_j = domains_.of<OneWord>(to_j.to);
    const auto lost_in_word = [&](Word values, int w, const Pointer<OneWord>* pointers) {
      Word lost = dangling(values, w, pointers, values_of_j);
      for (std::size_t a : Members{values & ~lost, w}) {
        const Word* row_of_b = to_j.back_rows + std::size_t(pointers[a] - 1) * width;
        lost |= Word{!meet(to_i.back_rows + a * width, row_of_b, values_of_k, width)} << (a & 63);
      }
      return lost;
    };
    return revise_pc<OneWord>(from_j_to_i, to_j.to, lost_in_word);
  };
  for (const Arc& to_i : arcs) {
    const int i = to_i.to;
    if (domains_.size(k) == 1 || domains_.size(k) > to_i.conflicts + arcs[0].conflicts) break;
    if (domains_.size(i) == 1) continue;
    clock_.spend(std::min(graph_.degree(i), graph_.degree(k)));
    if (graph_.degree(k) <= graph_.degree(i)) {
      for (const Arc& to_j : arcs)
        if (const int i_to_j = graph_.find(i, to_j.to); i_to_j >= 0)
          if (!check(to_i, to_j, graph_.arc(graph_.arc(i_to_j).back))) return false;
    } else {
      for (const Arc& i_to_j : graph_.arcs(i))
        if (const int to_j = graph_.find(k, i_to_j.to); to_j >= 0)
          if (!check(to_i, graph_.arc(to_j), graph_.arc(i_to_j.back))) return false;
    }
  }
  return true;
}

// Gives a new PC-support in j to each value of i that has lost its own, or removes the value.
template <bool OneWord, class Lost>
bool BinaryNetwork::revise_pc(const Arc& arc, int j, Lost lost_in_word) {
  if (domains_.size(j) == 1 || domains_.size(arc.to) == 1) return true;
  const int i = arc.to, index = graph_.index(arc), size_before = domains_.size(i);
  auto& pointers = last_pc<OneWord>();
  std::size_t place = pointer_places_[index], back_place = 0;
  bool prepared = false;
  const auto prepare = [&] {
    if (!(OneWord && lanes_) && !collect_thirds(arc, j)) return false;
    place = reserve_pointers<OneWord>(index);
    if (method_.residues) back_place = reserve_pointers<OneWord>(arc.back);
    return prepared = true;
  };
  // With no third that can fail, every AC-support is a PC-support.
  if (!place && !prepare()) return true;
  clock_.spend(size_before);

  for (int w = 0; w < domains_.width<OneWord>(i); ++w) {
    Word lost = lost_in_word(domains_.of<OneWord>(i)[w], w, &pointers[place]);
    if (!lost) continue;
    if (!prepared && !prepare()) return true;
    for (int a : Members{lost, w}) {
      // No PC-support lies before a pointer that only advances, so resume after it.
      const int start = method_.residues ? 0 : pointers[place + a];
      const int b = seek_pc_support<OneWord>(arc, j, a, start);
      if (b < 0) continue;
      lost ^= bit(a);
      if (back_place) pointers[back_place + b] = Pointer<OneWord>(a + 1);
      if (!place) continue;
      if (!method_.residues && depth()) old_pointers_.push_back({place + a, pointers[place + a]});
      pointers[place + a] = Pointer<OneWord>(b + 1);
    }
    if (lost && !prune<OneWord>(i, w, lost, j)) return false;
  }
  return domains_.size(i) == size_before || enforce_ac();
}

std::span<const BinaryNetwork::Triangle> BinaryNetwork::triangles(const Arc& arc, int j) {
  Listing& listing = listings_[graph_.index(arc)];
  if (listing.start >= 0)
    return {kept_triangles_.data() + listing.start, std::size_t(listing.length)};
  // Before search, an arc is seldom revised twice.
  const bool keep = depth() && kept_triangles_.size() < kMostKeptTriangles;
  auto& list = keep ? kept_triangles_ : scratch_triangles_;
  scratch_triangles_.clear();
  const std::size_t start = list.size();
  const int i = arc.to, nearer = graph_.degree(i) < graph_.degree(j) ? i : j;
  for (const Arc& one : graph_.arcs(nearer)) {
    if (!keep && domains_.size(one.to) > graph_.fragile_size(one.to)) continue;
    if (const int found = graph_.find(i + j - nearer, one.to); found >= 0) {
      const Arc& other = graph_.arc(found);
      const auto [of_i, of_j] =
          nearer == i ? std::pair(one.rows, other.rows) : std::pair(other.rows, one.rows);
      list.push_back({of_i, of_j, one.to, one.back_conflicts + other.back_conflicts});
    }
  }
  clock_.spend(graph_.degree(nearer));
  if (keep) listing = {int(start), int(list.size() - start)};
  return std::span(list).subspan(start);
}

// Picks the third variables that might refute a pair of values of i and j.
inline bool BinaryNetwork::collect_thirds(const Arc& arc, int j) {
  const auto all = triangles(arc, j);
  int found = 0;
  for (const Triangle& triangle : all) {
    thirds_[found] = triangle;
    const int size = domains_.size(triangle.k);
    found += (size > 1) & (size <= triangle.conflicts);
  }
  clock_.spend(all.size());
  return (third_count_ = found);
}

// The paper's searchPCsup: the first PC-support of (i, a) in j from `start` on, or -1.
template <bool OneWord>
inline int BinaryNetwork::seek_pc_support(const Arc& arc, int j, int a, int start) {
  const int width = domains_.width<OneWord>(j);
  const Word* supports = arc.back_rows + std::size_t(a) * width;
  const Word* values = domains_.of<OneWord>(j);
  Word allowed = ~(bit(start) - 1);
  for (int w = start >> 6; w < width; ++w, allowed = ~Word{0})
    for (int b : Members{supports[w] & values[w] & allowed, w})
      if (has_witnesses<OneWord>(arc.to, a, j, b)) return b;
  return -1;
}

// The paper's searchPCwit.
template <bool OneWord>
inline bool BinaryNetwork::has_witnesses(int i, int a, int j, int b) {
  if (OneWord && lanes_) {
    clock_.spend(4);
    return lanes_->have_witnesses(i, a, j, b);
  }
  clock_.spend(third_count_);
  for (int t = 0; t < third_count_; ++t) {
    const Triangle& third = thirds_[t];
    const int width = domains_.width<OneWord>(third.k);
    const std::size_t row_a = std::size_t(a) * width, row_b = std::size_t(b) * width;
    if (!meet(third.rows_of_i + row_a, third.rows_of_j + row_b, domains_.of<OneWord>(third.k),
              width)) {
      std::swap(thirds_[0], thirds_[t]);  // It is likely to refute the next pair too.
      return false;
    }
  }
  return true;
}

template <bool OneWord>
std::vector<BinaryNetwork::Pointer<OneWord>>& BinaryNetwork::last_pc() {
  if constexpr (OneWord)
    return short_pointers_;
  else
    return long_pointers_;
}

template <bool OneWord>
inline std::size_t BinaryNetwork::reserve_pointers(int arc_index) {
  auto& pointers = last_pc<OneWord>();
  std::size_t& place = pointer_places_[arc_index];
  if (!place && pointers.size() * sizeof(pointers[0]) < kMostPointerBytes) {
    constexpr int kSpare = OneWord ? 64 : 0;  // For `dangling` to read.
    place = pointers.size() - kSpare;
    pointers.resize(pointers.size() + graph_.capacities()[graph_.arc(arc_index).to]);
  }
  return place;
}

}  // namespace maxrpc
