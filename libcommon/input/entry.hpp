#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "platform/types.hpp"

/// Checked access to the values of a case file.
namespace metavie {

using Words = std::vector<std::string_view>;

/// A value in a JSON file that knows its place, so that each refusal can name file, place, value and mend.
/// Every reader throws InputError for a value of the wrong type or range. The document and path must outlive it.
class Entry {
 public:
  Entry(const nlohmann::json& value, const std::filesystem::path& file, std::string place = "");

  [[noreturn]] void refuse(const std::string& mend) const;

  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_object() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool is_null() const;

  /// Refuses any key but the `known`.
  void allow_keys(const Words& known) const;
  [[nodiscard]] std::vector<std::string> keys() const;
  [[nodiscard]] std::optional<Entry> find(const std::string& key) const;
  /// `hint` says what to give if the key is missing.
  [[nodiscard]] Entry at(const std::string& key, const std::string& hint) const;
  /// The word under "kind", which is read before allow_keys() can be, and so finds its own misspelling.
  [[nodiscard]] std::string kind(const Words& known) const;
  /// The member of this object whose key is the string in `name`.
  [[nodiscard]] Entry named_by(const Entry& name) const;
  [[nodiscard]] std::vector<Entry> items(Index fewest, Index most) const;

  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string text() const;
  /// One of the `known` words.
  [[nodiscard]] std::string word(const Words& known) const;
  [[nodiscard]] Index integer(Index least, Index most) const;
  [[nodiscard]] double number() const;
  [[nodiscard]] double number(double least, double most) const;
  [[nodiscard]] double positive_length() const;
  /// Of {"from", "to", "count"}, with both ends.
  [[nodiscard]] std::vector<double> even_steps(Index most) const;
  /// [re, im] or a plain real.
  [[nodiscard]] Complex complex() const;
  [[nodiscard]] Eigen::Vector2d pair() const;
  [[nodiscard]] Vec3 vector() const;
  /// A vector other than zero, scaled to unit length.
  [[nodiscard]] Vec3 direction() const;

 private:
  void require_object() const;
  [[nodiscard]] std::string place_of(const std::string& key) const;

  const nlohmann::json* value_;
  const std::filesystem::path* file_;
  std::string place_;
};

}  // namespace metavie
