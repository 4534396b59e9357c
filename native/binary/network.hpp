// AC and the maxRPC3 family on bit sets, with state that can be pushed and popped.
//
// Arc consistency always reaches its fixpoint before any witness is looked for. That makes the
// witness tests rarer, and lets them skip every triangle that has an assigned variable: arc
// consistency already gives those their witnesses.
#pragma once

#include <optional>

#include "basics/clock.hpp"
#include "basics/queue.hpp"
#include "binary/lanes.hpp"
#include "binary/weights.hpp"

namespace maxrpc {

enum class Level { ac, light, full };

// The order of the propagation list and of a variable's neighbours (the paper's "+H").
// The default has none, since revising the smallest domain first was no faster.
enum class RevisionOrder { none, dom, del_ratio, wdeg, dom_wdeg };

struct Method {
  Level level = Level::full;
  bool residues = true;  // maxRPC3rm. Otherwise maxRPC3, whose LastPC pointers only advance.
  RevisionOrder heuristic = RevisionOrder::none;
  bool lanes = true;  // Use them where they suit the graph.
};

// What maxRPC has done once arc consistency was stable.
struct MaxrpcCounts {
  std::uint64_t calls = 0, removals = 0, refutations = 0, work = 0;
};

// Every operation that returns false has emptied a domain; only `pop` may follow.
class BinaryNetwork {
 public:
  BinaryNetwork(const Graph& graph, Domains domains, Method method, Clock& clock);
  BinaryNetwork(const BinaryNetwork&) = delete;

  const Graph& graph() const { return graph_; }
  const Domains& domains() const { return domains_; }
  Weights& weights() { return weights_; }
  const Weights& weights() const { return weights_; }
  int depth() const { return int(marks_.size()); }

  // These change a domain and leave the consequences to the `enforce` functions.
  bool remove(int x, int w, Word values, int cause);
  bool remove(int x, int a, int cause) { return remove(x, a >> 6, bit(a), cause); }
  bool assign(int x, int a, int cause);

  bool initialise();  // Examines every value. The others examine only what has changed.
  bool enforce_ac();
  bool enforce();
  const MaxrpcCounts& maxrpc_counts() const { return maxrpc_counts_; }

  // The quickest way to arc consistency does not tell why each value went.
  void keep_causes(bool keeps) { keeps_causes_ = keeps; }

  // The graph has had its relations tightened. Only for residues, and `enforce` must follow.
  void follow(const Graph& before);

  void push();
  void pop();

 private:
  // A third variable k, as seen from an edge between i and j.
  struct Triangle {
    const Word *rows_of_i, *rows_of_j;
    int k;
    int conflicts;  // With more values than this, k has a witness for every pair.
  };
  struct Listing {
    int start = -1, length = 0;
  };
  struct Mark {
    std::size_t removals, examined, pointers;
  };
  // LastPC holds one more than the position of the support, so that zero is NIL.
  template <bool OneWord>
  using Pointer = std::conditional_t<OneWord, std::uint8_t, std::uint32_t>;
  struct OldPointer {
    std::size_t place;
    std::uint32_t value;
  };

  template <class Enforce>
  bool counted(Enforce enforce);
  double score(int x, const Arc* arc = nullptr) const;
  int take(Queue& queue) const;
  void order(std::span<const Arc*> arcs) const;
  template <bool OneWord>
  bool prune(int x, int w, Word values, int cause);

  // arc_consistency.cpp
  bool enforce_ac_in_lanes();
  template <bool OneWord>
  bool revise_neighbours(int j);

  // maxrpc.cpp. Everywhere, `arc` leads from j to i, whose values need PC-supports in j.
  bool enforce_maxrpc();
  bool check_support_loss(int j);
  template <bool OneWord>
  bool check_support_loss(int j);
  template <bool OneWord>
  bool check_witness_loss(int k);
  template <bool OneWord, class Lost>
  bool revise_pc(const Arc& arc, int j, Lost lost_in_word);
  std::span<const Triangle> triangles(const Arc& arc, int j);
  bool collect_thirds(const Arc& arc, int j);
  template <bool OneWord>
  int seek_pc_support(const Arc& arc, int j, int a, int start);
  template <bool OneWord>
  bool has_witnesses(int i, int a, int j, int b);
  template <bool OneWord>
  std::vector<Pointer<OneWord>>& last_pc();
  template <bool OneWord>
  std::size_t reserve_pointers(int arc_index);

  const Graph& graph_;
  Domains domains_;
  const Method method_;
  Clock& clock_;
  const bool one_word_;
  bool keeps_causes_ = false;
  MaxrpcCounts maxrpc_counts_;
  Weights weights_;
  std::optional<Lanes> lanes_;
  std::vector<int> changed_lanes_;
  Queue ac_queue_, pc_queue_;
  std::size_t examined_ = 0;  // The removals before this one have been through `pc_queue_`.
  std::vector<Mark> marks_;

  // An arc gets its pointers when it first needs them. Until then it shares the NILs at place 0.
  std::vector<std::size_t> pointer_places_;
  std::vector<std::uint8_t> short_pointers_;
  std::vector<std::uint32_t> long_pointers_;
  std::vector<OldPointer> old_pointers_;

  std::vector<Listing> listings_;
  std::vector<Triangle> kept_triangles_, scratch_triangles_;
  std::vector<Triangle> thirds_;  // Those of the arc under revision that can fail.
  int third_count_ = 0;
  std::vector<const Arc*> ac_order_, pc_order_;
};

inline double BinaryNetwork::score(int x, const Arc* arc) const {
  const double size = domains_.size(x);
  switch (method_.heuristic) {
    case RevisionOrder::del_ratio:
      return size / graph_.capacities()[x];
    case RevisionOrder::wdeg:
      return arc ? -weights_.of(*arc) : -weights_.sum(x);
    case RevisionOrder::dom_wdeg:
      return size / std::max(weights_.sum(x), 1e-9);
    default:
      return size;
  }
}

inline int BinaryNetwork::take(Queue& queue) const {
  if (method_.heuristic != RevisionOrder::none)
    return queue.pop_least(1024, [&](int x) { return score(x); });
  return queue.pop();
}

// The paper's Case 1: the order in which a variable's neighbours are revised.
inline void BinaryNetwork::order(std::span<const Arc*> arcs) const {
  if (method_.heuristic == RevisionOrder::none) return;
  std::ranges::sort(arcs, {}, [&](auto arc) { return std::pair(score(arc->to, arc), arc); });
}

template <bool OneWord>
inline bool BinaryNetwork::prune(int x, int w, Word values, int cause) {
  domains_.remove<OneWord>(x, w, values, cause);
  if (OneWord && lanes_) lanes_->set_domain(x, *domains_.of<true>(x));
  ac_queue_.push(x);
  return domains_.size(x) > 0;
}

}  // namespace maxrpc
