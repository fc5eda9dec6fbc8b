#include "atoms/responses/response.hpp"

#include <algorithm>

namespace metavie {
namespace {

/// Classes that differ only under the mirror across z carry the same modes, and add.
BlockDiagonal joined_parts(const std::vector<ResponsePart>& parts, Index modes,
                           const std::function<ComplexMatrix(const ResponsePart&)>& of_part) {
  BlockDiagonal sum;
  for (const ResponsePart& part : parts) {
    const Index count = count_among(part, modes);
    if (count == 0) continue;
    Indices own = modes_among(part, modes);
    const ComplexMatrix block = of_part(part).topLeftCorner(count, count);
    if (const auto known = std::ranges::find(sum.classes, own); known != sum.classes.end()) {
      sum.blocks[known - sum.classes.begin()] += block;
    } else {
      sum.classes.push_back(std::move(own));
      sum.blocks.push_back(block);
    }
  }
  return sum;
}

void transcribe_tables(const Transcriber& record, ResponseTables& tables) {
  record("table", tables.scattering);
  record("absorbed", tables.forms[0]);
  record("emitted", tables.forms[1]);
}

}  // namespace

Matrix ResponsePart::to_modes_by(const Vector& anchor_weights) const {
  return with_rows(Matrix(to_modes * anchor_weights), count);
}

Indices modes_among(const ResponsePart& part, Index modes) {
  const Index count = count_among(part, modes);
  Indices own;
  for (auto copy = part.modes.begin(); copy != part.modes.end(); copy += part.count)
    own.insert(own.end(), copy, copy + count);
  return own;
}

ComplexMatrix pole_amplitudes(const Eigen::Ref<const ComplexMatrix>& table, Index poles, const ComplexMatrix& fields) {
  if (poles == 0) return ComplexMatrix(0, fields.cols());
  return -lu_factor(ComplexMatrix(table.topLeftCorner(poles, poles)))
              .solve(table.block(0, poles, poles, fields.rows()) * fields);
}

ComplexMatrix scattering_of(const Eigen::Ref<const ComplexMatrix>& table, Index poles) {
  const Index count = table.rows() - poles;
  if (poles == 0) return table;
  return table.bottomRightCorner(count, count) -
         table.bottomLeftCorner(count, poles) *
             lu_factor(ComplexMatrix(table.topLeftCorner(poles, poles))).solve(table.topRightCorner(poles, count));
}

Index Response::modes_for(double gap) const {
  return std::max(across(gap).modes, keeps_unknowns() ? 0 : radiators().modes);
}

BlockDiagonal Response::scattering(const Sizes& sizes, Index modes) const {
  const Vector weights = nodes.weights(sizes);
  return joined_parts(parts, modes, [&](const ResponsePart& part) {
    return scattering_of(blended(part.tables.scattering, weights), part.poles);
  });
}

void Response::transcribe(const Transcriber& record) {
  record.list("reaches", reaches, [](const Transcriber& list, const std::string& item, Reach& reach) {
    const Transcriber own = list.group(item);
    own("gap", reach.gap);
    own("distance", reach.distance);
    own("modes", reach.modes);
    own("points", reach.skeleton.points);
    own("strengths", reach.skeleton.strengths);
    own("is_ordered", reach.is_ordered);
    own("stand_ins", reach.stand_ins);
  });
  record.list("parts", parts, [](const Transcriber& list, const std::string& item, ResponsePart& part) {
    const Transcriber own = list.group(item);
    own("modes", part.modes);
    own("count", part.count);
    own("poles", part.poles);
    own("to_modes", part.to_modes);
    transcribe_tables(own, part.tables);
    transcribe_tables(own.group("coarser"), part.coarser);
  });
  record("radiators_rung", radiators_rung);
  record("harmonics", harmonics);
  record("parities", parities);
  record("currents", currents);
  nodes.transcribe(record.group("nodes"));
  record("key", key);
}

const Response& Responses::operator[](FamilyId family) const {
  if (all_ != nullptr) return (*all_)[chosen_[family]];
  if (!held_.contains(family)) held_.emplace(family, fetch_(family));
  return held_.at(family);
}

}  // namespace metavie
