// Tables on three or more variables, projected on each variable and each pair.
#pragma once

#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

// Constraints may share them.
struct Rows {
  std::vector<Numbers> columns;

  std::size_t size() const { return columns[0].size(); }
  // The pairs that two columns list.
  Matrix pairs(const Column& xs, const Column& ys) const;
};

class Table final : public Relaxation {
 public:
  // Unless it `allows` its rows, it forbids them.
  Table(std::vector<int> variables, std::shared_ptr<const Rows> rows, bool allows)
      : rows_(std::move(rows)), allows_(allows) {
    scope = std::move(variables);
  }

  bool narrow(Workspace& work) const override;
  void link(Workspace& work) const override;

 private:
  // Some rows, as a column of positions for each listed variable. A star is just past the domain.
  struct Selection {
    std::vector<std::vector<int>> columns;
    std::size_t size = 0;
  };

  Selection valid(Workspace& work) const;
  Selection forbidden(Workspace& work, std::size_t projected_on) const;
  void cut_ranges(Workspace& work) const;
  std::vector<Bits> project_on_columns(Workspace& work) const;
  std::vector<Link> project_on_pairs(Workspace& work) const;
  int project(Workspace& work, const Selection& rows, int i, int j) const;
  double completions(const Workspace& work, int i, int j) const;

  const std::shared_ptr<const Rows> rows_;
  const bool allows_;
};

}  // namespace maxrpc::relaxations
