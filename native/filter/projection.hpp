// Going through all the tuples of a constraint, while they are few, to project them on pairs.
#pragma once

#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

// Says which tuples are allowed, whatever the variables. Constraints may share one.
struct Judge {
  const Shape* shape;     // If there is none, `Workspace::ask` knows.
  std::int64_t identity;  // The same for all that judge alike.
  double effort;          // For each tuple.
};

class Projection final : public Relaxation {
 public:
  // `fallbacks` are cheaper relaxations for when there are too many tuples.
  Projection(std::vector<int> variables, Judge judge, Relaxations fallbacks)
      : judge_(judge), fallbacks_(std::move(fallbacks)) {
    scope = std::move(variables);
  }

  bool narrow(Workspace& work) const override;
  void link(Workspace& work) const override;

 private:
  bool is_small(const Workspace& work) const;
  double effort(const Workspace& work) const;
  bool narrow_by_fallbacks(Workspace& work) const;
  Flags grid(Workspace& work) const;
  std::vector<Link> project_on_pairs(Workspace& work) const;

  const Judge judge_;
  const Relaxations fallbacks_;
};

// For each variable, which of its live values are in an allowed cell of a grid over those.
std::vector<Flags> project_on_axes(const Workspace& work, std::span<const int> scope, Flags grid);

}  // namespace maxrpc::relaxations
