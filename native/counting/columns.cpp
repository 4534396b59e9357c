#include "counting/columns.hpp"

namespace maxrpc {
namespace {

class ColumnWriter {
 public:
  ColumnWriter(Counter& counter, std::span<const TableColumn> columns)
      : counter_(counter), residual_(counter.residual), node_(residual_.node), columns_(columns) {}

  void write_all() {
    const int level = node_.depth();
    const Word rows = count_of(counter_.whole());
    for (int x = 0; x < int(columns_.size()); ++x) {
      require(columns_[x].cells.empty() || columns_[x].cells.size() == rows,
              "a column is too short");
      write_if_fixed(x, 0, rows);
    }
    tasks_.push_back({Step::start, counter_.whole(), level, 0, rows, 1});
    while (!tasks_.empty()) {
      Task task = std::move(tasks_.back());
      tasks_.pop_back();
      node_.pop_to(task.level);
      if (task.step == Step::copy)
        task.component.each([&](int rank) { copy(residual_.variable(rank), task); });
      else if (task.step == Step::branch)
        branch(std::move(task));
      else if (residual_.shows_any(task.component))
        start(std::move(task));
    }
    node_.pop_to(level);
  }

 private:
  enum class Step { start, branch, copy };

  // The solutions of a component go into some rows, each so many times on end. To `copy` is to
  // fill the rows with the first `repeats` of them.
  struct Task {
    Step step;
    Component component;
    int level;
    Word first, rows, repeats;
    Branches branches = {};
  };

  Word count_of(const Component& component) {
    const Digits count = counter_.count_of(component);
    require(count.size() < 2, "there are too many solutions");
    return count.empty() ? 0 : count[0];
  }

  void start(Task task) {
    if (!counter_.splitter.split(task.component, parts_)) {
      task.branches = counter_.branches_of(task.component);
      return branch(std::move(task));
    }
    Word period = task.rows;
    for (Component& part : parts_.components) {
      const Word repeats = period / count_of(part);
      if (period < task.rows)
        tasks_.push_back({Step::copy, part, task.level, task.first, task.rows, period});
      tasks_.push_back({Step::start, std::move(part), task.level, task.first, period, repeats});
      period = repeats;
    }
    for (int x : parts_.free) {
      if (!residual_.is_shown(x)) continue;
      const Store& store = node_.store;
      task.repeats = std::exchange(period, period / domain_size(store, x));
      Word row = task.first;
      const auto add = [&](Value cell) {
        write(x, cell, std::exchange(row, row + period), period);
      };
      if (store.is_listed(x))
        store.domains().each(x, add);
      else
        for (Value value = store.min(x); value <= store.max(x); ++value) add(value);
      copy(x, task);
    }
  }

  void branch(Task task) {
    for (Component rest; task.rows; node_.pop_to(task.level)) {
      if (!residual_.descend(task.branches.take(node_.store).value(), task.component, rest))
        continue;
      const Word first = task.first, repeats = task.repeats, rows = count_of(rest) * repeats;
      if (!rows) continue;
      require(rows <= task.rows, "a constraint has changed its mind");
      for (int x : rest.changed) write_if_fixed(x, first, rows);
      task.step = Step::branch, task.first += rows, task.rows -= rows;
      if (task.rows) tasks_.push_back(std::move(task));
      return tasks_.push_back({Step::start, std::move(rest), node_.depth(), first, rows, repeats});
    }
  }

  bool has_cells(int x) const { return x < int(columns_.size()) && !columns_[x].cells.empty(); }

  void write_if_fixed(int x, Word first, Word rows) {
    if (!is_open(node_.store, x)) write(x, least_value(node_.store, x).value, first, rows);
  }

  void write(int x, Value cell, Word first, Word rows) {
    if (!has_cells(x)) return;
    const auto& [cells, entries] = columns_[x];
    std::ranges::fill(cells.subspan(first, rows), entries.empty() ? cell : entries[cell]);
    node_.clock.spend(4 + rows / 4);
  }

  void copy(int x, const Task& task) {
    if (!has_cells(x)) return;
    Value* const cells = columns_[x].cells.data() + task.first;
    for (Word done = task.repeats; done < task.rows; done *= 2)
      std::copy_n(cells, std::min(done, task.rows - done), cells + done);
    node_.clock.spend(4 + task.rows / 4);
  }

  Counter& counter_;
  Residual& residual_;
  Node& node_;
  const std::span<const TableColumn> columns_;
  std::vector<Task> tasks_;
  Parts parts_;
};

}  // namespace

void write_columns(Counter& counter, std::span<const TableColumn> columns) {
  ColumnWriter(counter, columns).write_all();
}

}  // namespace maxrpc
