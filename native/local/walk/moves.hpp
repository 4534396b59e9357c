// Chooses a move, and makes it on trial. The kinds that get somewhere get more of the work.
#pragma once

#include "local/walk/list_moves.hpp"
#include "local/walk/orderings.hpp"
#include "local/walk/pools.hpp"
#include "local/walk/tracer.hpp"

namespace maxrpc::local {

class Moves {
 public:
  Moves(State& state, std::span<const Family> families, Orderings& orderings, Random& random);

  // Takes the state to a random assignment, as a move.
  void deal();
  // Returns false if what it has chosen cannot be made.
  bool make_one() { return make_one_of(kinds_[random_.among(urn_)]); }
  // For a fair sample. The kinds that get most work are those of the smallest steps.
  bool make_one_of_any_kind() { return make_one_of(random_.among(kinds_)); }
  // Whether that move is to be followed by repairs, should it be too bad alone.
  bool wants_repairs() const { return kind_->is_repaired; }
  // One more step, against a violation that the move has raised. Returns false if it finds none.
  bool repair();
  // The move is over. Returns the work that it has taken.
  std::uint64_t note_outcome(double reward);
  void share_out_the_work();

 private:
  enum class Way { change, shift, against_a_violation, against_the_cost, in_a_list };

  struct Kind {
    Way way;
    bool is_repaired = false;
    const Family* family = nullptr;
    ListMoves::Move move = nullptr;
    double tries = 1, work = 30, rewards = 1;
  };

  void add_kinds(std::span<const Family> families);
  std::optional<Tracer::Target> against_a_violation();
  int choose_a_variable();
  bool make_one_of(Kind& kind);
  bool assign(std::optional<Tracer::Target> target);
  bool step();

  State& state_;
  Assignment& values_;
  Orderings& orderings_;
  Random& random_;
  Tracer tracer_;
  Pools pools_;
  ListMoves lists_;
  std::vector<Kind> kinds_;
  std::vector<int> urn_;  // Each kind as often as it is to be drawn.
  Kind* kind_ = nullptr;
  std::uint64_t work_ = 0;
};

}  // namespace maxrpc::local
