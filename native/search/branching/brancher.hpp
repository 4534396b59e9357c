// Chooses each decision. A run follows one policy, and the one that refutes most gets most runs.
#pragma once

#include "search/branching/heuristic.hpp"
#include "search/branching/phases.hpp"

namespace maxrpc {

class Brancher {
 public:
  Brancher(Node& node, const Guidance& guidance);

  const Candidates& candidates() const { return candidates_; }
  Phases& phases() { return phases_; }
  const std::string& policy_name() const { return current_->name; }

  // By what conflict analysis has met. It has no variable once all of those are fixed.
  Selection select_by_analysis() { return while_learning_->select(); }
  // It has no variable only if all are fixed.
  Selection select();
  Choice choice_for(Selection selection, bool is_learning) const;

  // For a variable of `select`.
  void note_decision(int x, bool failed);
  void note_conflict(std::size_t trail_start);
  // Before the jump back.
  void note_analysis(std::span<const int> involved);
  void note_subproblem();
  // `progress` is the logarithm of the share of the search space refuted for each conflict.
  void note_restart(double progress);
  void note_last_run();

 private:
  struct Record {
    std::string name;
    Heuristic* heuristic;
    bool last_conflict;
    double progress = 0;
    int runs = 0;
  };

  Heuristic* heuristic_named(const std::string& name, const Guidance& guidance);
  bool are_all_tried() const { return runs_ >= parameters_.trial_runs * records_.size(); }
  Record* best_record() { return &*std::ranges::max_element(records_, {}, &Record::progress); }

  Node& node_;
  const Parameters::Branching& parameters_;
  Candidates candidates_;
  Blame blame_;
  Phases phases_;
  std::vector<std::pair<std::string, std::unique_ptr<Heuristic>>> heuristics_;
  Heuristic* while_learning_ = nullptr;
  std::vector<Record> records_;  // One for each policy.
  Record* current_;
  std::size_t runs_ = 0;
  int last_conflict_ = -1;
};

}  // namespace maxrpc
