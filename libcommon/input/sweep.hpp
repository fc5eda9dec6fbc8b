#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>

#include "input/case.hpp"
#include "input/entry.hpp"

/// A case file as the points of its "sweep": docs/sweeps.md. One with no sweep has one point.
namespace metavie {

/// Numbers of the case that vary together.
struct SweepAxis {
  std::vector<std::string> paths;
  Matrix values;  ///< A row for each path, and a column for each step.
};

class Sweep {
 public:
  using Check = std::function<void(const Case&)>;

  /// Both throw InputError for a wrong "sweep". The rest is read and checked only for the points that are asked for.
  explicit Sweep(const std::filesystem::path& path);
  Sweep(const std::string& text, std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& file() const { return path_; }
  /// The last runs fastest.
  [[nodiscard]] const std::vector<SweepAxis>& axes() const { return axes_; }
  [[nodiscard]] Index size() const;
  /// For each axis, the step that a point has.
  [[nodiscard]] Indices steps_of(Index point) const;
  /// An error, of reading or of the `check`, says which point has it.
  [[nodiscard]] Case point(Index number, const Check& check = {}, const Case* alike = nullptr) const;

  /// The same, with points that leave out "fabrication".
  [[nodiscard]] Sweep as_drawn() const;

  /// The points that go through the tools together, by their first. Those are small, and differ only in their geometry,
  /// their light and their outputs.
  [[nodiscard]] std::vector<Indices> bundles() const;
  /// One of those as a case; that of a single point is just the point's.
  [[nodiscard]] Case bundle(const Indices& points, const Check& check = {}) const;

 private:
  void add_axis(const std::string& key, const Entry& values);

  std::filesystem::path path_;
  std::shared_ptr<const nlohmann::json> document_;  ///< Without "sweep".
  std::vector<SweepAxis> axes_;
  bool is_as_drawn_ = false;
};

}  // namespace metavie
