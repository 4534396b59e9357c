// A word that an automaton must accept: regular, mdd and precedence.
#pragma once

#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

// It starts in state 0. Constraints may share one.
struct Automaton {
  int states;
  std::vector<int> sources, targets, finals;
  Numbers symbols;
};

// A variable may occur twice in the word; its occurrences are then treated as unrelated.
class Accepted final : public Relaxation {
 public:
  Accepted(std::vector<int> word, std::shared_ptr<const Automaton> automaton)
      : word_(std::move(word)), automaton_(std::move(automaton)) {
    scope = word_;
    remove_repeats_from_scope();
  }

  bool narrow(Workspace& work) const override;
  void link(Workspace& work) const override;

 private:
  struct Move {
    int source, position, target;
  };
  using Layers = std::vector<std::vector<Move>>;

  Layers layers(Workspace& work) const;
  void link_onwards(Workspace& work, const Layers& layers, std::size_t from, std::size_t to,
                    double stop) const;

  const std::vector<int> word_;
  const std::shared_ptr<const Automaton> automaton_;
};

}  // namespace maxrpc::relaxations
