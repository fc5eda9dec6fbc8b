#include "atoms/responses/response_tables.hpp"

#include "platform/log.hpp"

namespace metavie {
namespace {

/// A current counts as near resonance within this share of 1 / chi. Tuned on pillars and fins of titania and silicon.
constexpr double resonant_share = 0.5;
/// Of the resonant currents at further sizes, those count as new that stand out of the others' span by this much.
constexpr double least_new_share = 0.15;
/// A dielectric's resonances are moved so many times 1 / chi up the spectrum, and a metal's damped by 1 / chi.
constexpr double dielectric_shift = 300;
/// With the new nodes, what is left is several times less than the error of predicting them.
constexpr double left_after_nodes = 0.25;
/// A member that scatters a smaller share of the most is held to the tolerance of one that scatters this.
constexpr double weakest_share = 0.01;
constexpr Index most_nodes = 800, highest_table_degree = 30;

/// Squared norms, at each node (row): of S and of its imaginary part, and of what the earlier nodes miss of them.
using Misses = Eigen::Matrix<double, Eigen::Dynamic, 4>;

class TableMaker {
 public:
  TableMaker(const Communicator& team, const ResponseInput& input, Response& response)
      : team_(team),
        input_(input),
        family_(input.family),
        response_(response),
        inverse_(family_.inverse_susceptibility.leading().trace() / 3.0),
        shift_(inverse_.real() > 0 ? Complex(dielectric_shift * std::abs(inverse_)) : Complex(0, -std::abs(inverse_))),
        loss_(family_.loss()) {
    const bool has_forms = !response.keeps_unknowns();
    wants_ = {has_forms && !loss_.is_zero(), has_forms && input.green.hides_power()};
    for (Index c = team.rank(); c < std::ssize(response.parts); c += team.size()) {
      if (response.parts[c].count > 0) own_.push_back({c, {}, Matrix(family_.block_size(c), 0), coarser_rows(c)});
    }
  }

  void run(std::map<Index, LuFactors> factors) && {
    factors_ = std::move(factors);
    SizeGrid& nodes = response_.nodes;
    if (family_.anchors.is_listed()) {
      nodes = family_.anchors;
      add({0, nodes.count()});
    } else {
      nodes = SizeGrid::over(family_.anchors.low(), family_.anchors.high());
      add_poles();
      add({0, 1});
      refine();
    }
    for (Index c = 0; c < std::ssize(response_.parts); ++c) {
      ResponsePart& part = response_.parts[c];
      part.poles = static_cast<Index>(team_.max(static_cast<double>(part.poles)));
      for (ResponseTables* tables : {&part.tables, &part.coarser}) {
        for (ComplexMatrix* table : {&tables->scattering, &tables->forms[0], &tables->forms[1]})
          team_.broadcast(*table, team_.owner_of(c));
      }
    }
  }

 private:
  struct OwnClass {
    Index number;
    ComplexMatrix blocks;  ///< Of the anchors, once they are needed.
    Matrix poles;          ///< V.
    Indices coarser_rows;
  };
  /// What one class has at one node.
  struct AtNode {
    Index node;
    Matrix rows;  ///< The poles' and then B.
    ComplexMatrix loss;
  };

  [[nodiscard]] Indices coarser_rows(Index function_class) const {
    if (response_.keeps_unknowns() || family_.order == 1) return {};
    Indices orders = picked(family_.orders, family_.classes[function_class]);
    orders.resize(family_.block_size(function_class));
    return up_to_order(orders, family_.order - 1);
  }

  [[nodiscard]] std::unique_ptr<Body> body_at(const Sizes& sizes) const {
    return family_.body(sizes, input_.green.wavenumber());
  }

  const ComplexMatrix& blocks_of(OwnClass& own) const {
    if (own.blocks.size() == 0) own.blocks = input_.anchor_blocks(own.number);
    return own.blocks;
  }

  /// The currents, of unit norm, for which Re Z is small or, in a dielectric, has the wrong sign.
  [[nodiscard]] Matrix resonant_currents(const Matrix& real_block, const Matrix& mass_factor) const {
    const auto lower = mass_factor.triangularView<Eigen::Lower>();
    const Matrix half = lower.solve((real_block + real_block.transpose()) / 2);
    const auto [vectors, values] = symmetric_eigenvectors(lower.solve(half.transpose()));
    Indices chosen = indices_of({0, values.size()});
    std::erase_if(chosen, [&, &values = values](Index i) {
      return (inverse_.real() > 0 ? values[i] : std::abs(values[i])) > resonant_share * std::abs(inverse_);
    });
    if (chosen.empty()) return Matrix(vectors.rows(), 0);  // Eigen 3.4 takes the address of a first entry.
    return lower.transpose().solve(vectors(Eigen::all, chosen));
  }

  void add_poles() {
    const SizeGrid& anchors = family_.anchors;
    const Index count = std::min(anchors.count(), 3 * (anchors.low() < anchors.high()).count());
    std::vector<Matrix> first_factors;
    for (Index a = 0; a < count && !own_.empty(); ++a) {
      const BlockDiagonal mass = body_at(anchors.node(a))->mass(Tensor::Identity());
      for (size_t i = 0; i < own_.size(); ++i) {
        const Matrix factor = cholesky_factor(mass.blocks[own_[i].number].real());
        if (a == 0) first_factors.push_back(factor);
        const Matrix real_block = blocks_of(own_[i]).col(a).real().reshaped(factor.rows(), factor.rows());
        const Matrix currents = first_factors[i].transpose() * resonant_currents(real_block, factor);
        own_[i].poles =
            one_above_other(own_[i].poles.transpose(), currents.colwise().normalized().transpose()).transpose();
      }
    }
    for (size_t i = 0; i < own_.size(); ++i) {
      if (own_[i].poles.cols() == 0) continue;
      const Svd span = svd(own_[i].poles);
      own_[i].poles = first_factors[i] * span.u.leftCols((span.values.array() > least_new_share).count());
      response_.parts[own_[i].number].poles = own_[i].poles.cols();
    }
  }

  void refine() {
    SizeGrid& nodes = response_.nodes;
    Eigen::Array2d strongest = Eigen::Array2d::Zero();
    double error = 1;
    Progress progress(team_, "nodes of the response", 0);
    while ((error > input_.budget.response() || nodes.degree() < 2) && nodes.count() < most_nodes &&
           nodes.degree() < highest_table_degree) {
      const SizeGrid before = nodes;
      const Range added = nodes.raise_degree();
      add(added);
      const Matrix misses = misses_of(before, added);
      strongest = strongest.max(misses.leftCols<2>().colwise().maxCoeff().transpose().array());
      const Eigen::ArrayX2d floors = (weakest_share * weakest_share * strongest).transpose().replicate(added.size(), 1);
      error = left_after_nodes *
              std::sqrt((misses.rightCols<2>().array() / misses.leftCols<2>().array().max(floors)).maxCoeff());
      error = team_.max(error);
      progress.update(nodes.count());
    }
  }

  [[nodiscard]] Matrix misses_of(const SizeGrid& before, Range added) const {
    Matrix misses = Misses::Zero(added.size(), 4);
    for (const OwnClass& own : own_) {
      const ResponsePart& part = response_.parts[own.number];
      for (const Index node : indices_of(added)) {
        const ComplexMatrix exact =
            scattering_of(blended(part.tables.scattering, Vector::Unit(node + 1, node)), part.poles);
        const ComplexMatrix miss =
            scattering_of(blended(part.tables.scattering, before.weights(response_.nodes.node(node))), part.poles) -
            exact;
        misses.row(node - added.begin) += Eigen::RowVector4d(exact.squaredNorm(), exact.imag().squaredNorm(),
                                                             miss.squaredNorm(), miss.imag().squaredNorm());
      }
    }
    team_.sum_in_place(misses);
    return misses;
  }

  void add(Range nodes) {
    // Several nodes share one pass over the anchors' blocks.
    for (const Range some : batches_of(own_.empty() ? 0 : nodes.size(), 8)) {
      Matrix weights(family_.anchors.count(), 2 * some.size());
      std::vector<BlockDiagonal> losses, detunings;
      for (Index i = 0; i < some.size(); ++i) {
        const Sizes sizes = response_.nodes.node(nodes.begin + some.begin + i);
        weights.col(i) = family_.anchors.weights(sizes);
        weights.col(some.size() + i) = family_.anchors.coarser_weights(sizes);
        if (wants_[0] || wants_[1]) losses.push_back(body_at(sizes)->mass(loss_));
        if (family_.detuning > 0)
          detunings.push_back(body_at(sizes)->mass(family_.inverse_susceptibility.times(family_.detuning)));
      }
      const Index coarser = family_.anchors.is_listed() ? 0 : some.size();
      for (OwnClass& own : own_) {
        const ComplexMatrix blocks = blends(own, weights.leftCols(some.size() + coarser));
        const Index size = family_.block_size(own.number);
        for (Index i = 0; i < some.size(); ++i) {
          const AtNode at{nodes.begin + some.begin + i, rows_at(own, weights.col(i)),
                          losses.empty() ? ComplexMatrix() : std::move(losses[i].blocks[own.number])};
          add_node(own, at, ComplexMatrix::Map(&blocks(0, i), size, size));
          const ComplexMatrix detuning =
              detunings.empty() ? ComplexMatrix() : std::move(detunings[i].blocks[own.number]);
          add_coarser_node(own, at, ComplexMatrix::Map(&blocks(0, coarser + i), size, size), detuning);
        }
      }
    }
  }

  [[nodiscard]] ComplexMatrix blends(OwnClass& own, const Matrix& weights) const {
    if (family_.anchors.count() == 1) return input_.anchor_blocks(own.number);
    const ComplexMatrix& anchors = blocks_of(own);
    ComplexMatrix blocks(anchors.rows(), weights.cols());
    // The weights are real, so real and imaginary parts are just twice as many rows.
    Matrix::Map(reinterpret_cast<double*>(blocks.data()), 2 * blocks.rows(), blocks.cols()).noalias() =
        Matrix::Map(reinterpret_cast<const double*>(anchors.data()), 2 * anchors.rows(), anchors.cols()) * weights;
    return blocks;
  }

  [[nodiscard]] Matrix rows_at(const OwnClass& own, const Vector& weights) const {
    if (response_.keeps_unknowns()) return Matrix::Identity(own.poles.rows(), own.poles.rows());
    return one_above_other(own.poles.transpose(), response_.parts[own.number].to_modes_by(weights));
  }

  void add_node(const OwnClass& own, const AtNode& at, const Eigen::Ref<const ComplexMatrix>& block) {
    if (!factors_.contains(own.number))
      factors_[own.number] = lu_factor(block + shift_ * Matrix(own.poles * own.poles.transpose()));
    put(response_.parts[own.number].tables, at, own.poles.cols(), block, factors_.extract(own.number).mapped());
  }

  void add_coarser_node(const OwnClass& own, const AtNode& at, const Eigen::Ref<const ComplexMatrix>& whole_block,
                        const ComplexMatrix& detuning) {
    if (response_.keeps_unknowns() || family_.order == 1) return;
    const Indices& kept = own.coarser_rows;
    const Matrix poles = own.poles(kept, Eigen::all);
    ComplexMatrix block = whole_block(kept, kept);
    if (detuning.size() > 0) block += detuning(kept, kept);
    put(response_.parts[own.number].coarser,
        {at.node, at.rows(Eigen::all, kept), at.loss.size() > 0 ? at.loss(kept, kept) : ComplexMatrix()}, poles.cols(),
        block, lu_factor(block + shift_ * Matrix(poles * poles.transpose())));
  }

  void put(ResponseTables& tables, const AtNode& at, Index poles, const Eigen::Ref<const ComplexMatrix>& block,
           const LuFactors& shifted) const {
    const ComplexMatrix currents = shifted.solve(at.rows.transpose().cast<Complex>());
    const auto set = [&](ComplexMatrix& table, const ComplexMatrix& value) {
      table.conservativeResize(value.size(), response_.nodes.count());
      table.col(at.node) = value.reshaped();
    };
    ComplexMatrix table = response_.keeps_unknowns() ? currents : real_times(at.rows, currents);
    table.diagonal().head(poles).array() -= 1.0 / shift_;
    set(tables.scattering, table);
    const double k = input_.green.wavenumber();
    if (wants_[0]) set(tables.forms[0], k * currents.adjoint() * (at.loss * currents));
    if (wants_[1]) set(tables.forms[1], k * currents.adjoint() * ((dissipative_part(block) - at.loss) * currents));
  }

  const Communicator& team_;
  const ResponseInput& input_;
  const Family& family_;
  Response& response_;
  Complex inverse_;  ///< 1 / chi.
  Complex shift_;    ///< d.
  PartTensors loss_;
  std::array<bool, 2> wants_{};  ///< Each Form.
  std::vector<OwnClass> own_;
  std::map<Index, LuFactors> factors_;
};

}  // namespace

void add_tables(const Communicator& team, const ResponseInput& input, Response& response,
                std::map<Index, LuFactors> factors) {
  TableMaker(team, input, response).run(std::move(factors));
}

}  // namespace metavie
