#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "geometry/images.hpp"

/// Models that are made of another one's atoms.
namespace metavie {

/// One scene of a bundle, with only the kinds and the families that it has.
struct SceneModel {
  Model model;
  Responses responses;
  ByFamily<FamilyId> families;  ///< As the bundle numbers them.
};

/// It keeps references to both.
[[nodiscard]] SceneModel scene_model(const Model& bundle, const Responses& responses, Index scene);

/// The same families for other sizes, places and angles, which they must hold. The gaps stay as they were.
[[nodiscard]] Model rearranged(const Model& model, Array array);

/// A finite array: the atoms of a periodic cell, and then some of their images.
[[nodiscard]] Model with_images(Model cell, const std::vector<AtomImage>& images);

}  // namespace metavie
