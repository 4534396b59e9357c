// From a conflict to the nogood at its first unique implication point.
#pragma once

#include <queue>

#include "search/node.hpp"

namespace maxrpc {

class Analysis {
 public:
  struct Learnt {
    Nogood nogood;                  // With no facts if the root is refuted.
    bool is_a_core = false;         // All its facts have been assumed.
    int level = 0;                  // Where all its facts but the first hold.
    int last_position = -1;         // For `Nogoods::learn`.
    std::span<const int> involved;  // Each variable that was met. It lasts until the next run.
  };

  explicit Analysis(Node& node);

  // The store has just failed. Nothing is learnt if something in the way has no known reason.
  // A conflict on the level of the assumptions is traced back to those.
  std::optional<Learnt> run(int level_of_assumptions);

 private:
  using Claim = ExplanationContext::Claim;

  // An item is a bound of an interval, or a whole listed variable. It is named by its first slot.
  int item_of(int slot, int x) const {
    return history_.is_bound(slot) ? slot : history_.word_slot(x, 0);
  }
  int item_at(int time) const { return item_of(history_[time].slot, history_[time].variable); }

  bool blame_conflict();
  bool resolve();
  void minimise();
  bool has_implied_reasons(int time, Claim claim, int depth);
  bool is_implied(Claim claim, int time, int depth);
  bool follows(int time, Claim claim, int depth);
  Learnt result();
  std::optional<Fact> as_simpler(int x) const;
  void clear();

  int narrow(Claim& claim) const;
  void take(Claim claim);
  int next_time();
  Claim needed_of(int time) const;
  void discharge(int time, Claim claim);
  bool explain(int time, Claim denied, int cause);
  bool make_claims(Claim denied, int cause);
  bool explain_by_edge(Claim denied, int j);
  bool lacks_witness(int i, int a, int j, int b);

  const Graph& graph_;
  Store& store_;
  History& history_;
  Nogoods& nogoods_;
  Observer* const observer_;
  const Parameters::Learning& parameters_;
  ExplanationContext context_;

  int level_of_assumptions_ = 0;
  std::vector<Word> needed_;  // By slot.
  std::vector<int> times_;    // By item: since when all that is needed of it has held, or -1.
  std::vector<char> is_met_;
  std::vector<int> items_, involved_;
  std::priority_queue<int> queue_;

  // For minimising.
  struct Verdict {
    std::uint64_t analysis;
    Word data;  // As in the claim that it is on.
    bool follows;
  };
  std::vector<Verdict> verdicts_;  // By time.
  std::vector<Claim> reasons_;
  std::uint64_t analyses_ = 0;
  Word levels_ = 0;  // Of the nogood, modulo 64.
  int minimised_at_ = -1;
};

}  // namespace maxrpc
