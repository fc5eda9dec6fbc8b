#include "solver/gmres.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "platform/log.hpp"
#include "solver/krylov_file.hpp"

namespace metavie {
namespace {

/// One right side's Krylov basis, and its least-squares problem kept triangular by Givens rotations.
class KrylovSpace {
 public:
  /// It is full after `most` steps.
  KrylovSpace(const ComplexVector& residual, double norm, Index most)
      : basis_(residual.size(), first_room(residual.size(), most + 1)), right_{norm}, most_vectors_(most + 1) {
    basis_.col(0) = residual / norm;
  }

  /// As write() left it, with room for at least one more vector.
  KrylovSpace(const SavedIteration& saved, const std::string& group, Index most)
      : right_(saved.file().read_vector<Complex>(group + "/right")),
        most_vectors_(std::max(most, std::ssize(right_)) + 1) {
    const Index count = std::ssize(right_);
    basis_ = saved.column(group + "/basis", 0);
    basis_.conservativeResize(Eigen::NoChange, std::max(count, first_room(basis_.rows(), most_vectors_)));
    for (Index j = 1; j < count; ++j) basis_.col(j) = saved.column(group + "/basis", j);
    const auto numbers = saved.file().read_vector<Complex>(group + "/steps");
    for (const Complex* next = numbers.data(); std::ssize(triangle_) + 1 < count; next += 2 + triangle_.size()) {
      rotations_.push_back({next[0], next[1].real()});
      triangle_.emplace_back(ComplexVector::Map(next + 2, std::ssize(rotations_)));
    }
  }

  void write(h5::OutputFile& file, const std::string& group) const {
    write_columns(file, group + "/basis", basis());
    file.write_vector(group + "/right", right_);
    std::vector<Complex> numbers;
    for (size_t j = 0; j < triangle_.size(); ++j) {
      numbers.insert(numbers.end(), {rotations_[j].cosine, rotations_[j].sine});
      numbers.insert(numbers.end(), triangle_[j].begin(), triangle_[j].end());
    }
    file.write_vector(group + "/steps", numbers);
  }

  [[nodiscard]] bool is_full() const { return std::ssize(right_) == most_vectors_; }
  [[nodiscard]] Eigen::Ref<const ComplexMatrix> basis() const { return basis_.leftCols(std::ssize(right_)); }
  [[nodiscard]] auto newest() const { return basis_.col(std::ssize(triangle_)); }
  [[nodiscard]] double residual_norm() const { return std::abs(right_.back()); }

  /// Takes A times the newest vector, as its `components` along the basis and a `remainder` of length `norm`.
  void extend(ComplexVector components, const Eigen::Ref<const ComplexVector>& remainder, double norm) {
    const Index j = std::ssize(triangle_);
    if (j + 1 == basis_.cols()) basis_.conservativeResize(Eigen::NoChange, std::min(2 * (j + 1), most_vectors_));
    if (norm > 0) basis_.col(j + 1) = remainder / norm;
    for (Index i = 0; i < j; ++i) rotations_[i].apply(components[i], components[i + 1]);
    const double length = std::hypot(std::abs(components[j]), norm);
    rotations_.push_back({components[j] / length, norm / length});
    components[j] = length;
    triangle_.push_back(std::move(components));
    right_.emplace_back(0);
    rotations_[j].apply(right_[j], right_[j + 1]);
  }

  [[nodiscard]] ComplexVector correction() const {
    const Index n = std::ssize(triangle_);
    ComplexVector y = Eigen::Map<const ComplexVector>(right_.data(), n);
    for (Index j = n - 1; j >= 0; --j) {
      y[j] /= triangle_[j][j];
      y.head(j) -= y[j] * triangle_[j].head(j);
    }
    return basis_.rows() > 0 ? ComplexVector(basis_.leftCols(n) * y) : ComplexVector();
  }

 private:
  /// Memory is touched only as the vectors come, but by pages of megabytes. So long vectors get all their room at once,
  /// and are never copied; short ones, of which there may be thousands of sets, get it as they need it.
  static Index first_room(Index length, Index most) { return length < 20'000 ? std::min<Index>(8, most) : most; }

  struct Rotation {
    Complex cosine;
    double sine;
    void apply(Complex& a, Complex& b) const {
      std::tie(a, b) = std::pair(std::conj(cosine) * a + sine * b, cosine * b - sine * a);
    }
  };

  ComplexMatrix basis_;
  std::vector<Complex> right_;
  Index most_vectors_;
  std::vector<ComplexVector> triangle_;
  std::vector<Rotation> rotations_;
};

struct Active {
  Index column;
  KrylovSpace space;
};

/// Classical Gram-Schmidt, twice: two passes of matrix-vector products with one reduction each.
ComplexMatrix orthogonalise(const Communicator& comm, const std::vector<Active>& active, ComplexMatrix& vectors) {
  ComplexMatrix total = ComplexMatrix::Zero(active.front().space.basis().cols(), vectors.cols()), along = total;
  const Index held = vectors.rows() > 0 ? vectors.cols() : 0;  // BLAS refuses the empty vectors of an idle rank.
  for (int pass = 0; pass < 2; ++pass) {
    along.setZero();
    for (Index i = 0; i < held; ++i) along.col(i).noalias() = active[i].space.basis().adjoint() * vectors.col(i);
    comm.sum_in_place(along);
    for (Index i = 0; i < held; ++i) vectors.col(i).noalias() -= active[i].space.basis() * along.col(i);
    total += along;
  }
  return total;
}

class RestartedGmres {
 public:
  RestartedGmres(const Communicator& comm, const LinearMap& apply, const ComplexMatrix& right_sides,
                 const KrylovOptions& options)
      : comm_(comm),
        apply_(apply),
        right_sides_(right_sides),
        options_(options),
        norms_(reference_norms(comm, right_sides, options)),
        progress_(comm, "iterations", 0),
        result_(zero_guess(right_sides)) {}

  KrylovResult run() {
    const Index length = cycle_length();
    for (std::vector<Active> active = start(length); !active.empty();
         active = unfinished(right_sides_ - apply_(result_.solutions), length)) {
      for (advance(active); !active.empty(); advance(active)) save_if_due(active);
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] Index cycle_length() const {
    const double bytes_per_step = comm_.max(static_cast<double>(right_sides_.size() * sizeof(Complex)));
    return static_cast<Index>(std::clamp(options_.basis_bytes_per_rank / bytes_per_step, 20.0,
                                         std::max(20.0, static_cast<double>(options_.max_iterations))));
  }

  std::vector<Active> start(Index length) {
    const std::optional<SavedIteration> saved = saved_iteration(comm_, options_, right_sides_.rows());
    if (!saved) return unfinished(right_sides_, length);
    result_ = saved->so_far();
    std::vector<Active> active;
    for (const Index column : saved->file().read_vector<Index>("running"))
      active.push_back({column, KrylovSpace(*saved, fmt::format("incidences/{}", column), length)});
    return active;
  }

  void save_if_due(const std::vector<Active>& active) const {
    if (options_.checkpoint == nullptr) return;
    options_.checkpoint->save_if_due([&](h5::OutputFile& file) {
      write_so_far(file, result_);
      Indices running;
      for (const auto& [column, space] : active) {
        running.push_back(column);
        space.write(file, fmt::format("incidences/{}", column));
      }
      file.write_vector("running", running);
    });
  }

  std::vector<Active> unfinished(const ComplexMatrix& residuals, Index length) {
    const Vector norms = column_norms(comm_, residuals);
    std::vector<Active> active;
    for (const Index column : still_open(result_.convergence, norms, norms_, options_)) {
      active.push_back({column, KrylovSpace(residuals.col(column), norms[column], length)});
    }
    return active;
  }

  void advance(std::vector<Active>& active) {
    ComplexMatrix vectors(right_sides_.rows(), std::ssize(active));
    for (Index i = 0; i < vectors.cols(); ++i) vectors.col(i) = active[i].space.newest();
    vectors = apply_(vectors);
    const ComplexMatrix components = orthogonalise(comm_, active, vectors);
    const Vector norms = column_norms(comm_, vectors);
    for (Index i = vectors.cols() - 1; i >= 0; --i) {
      auto& [column, space] = active[i];
      space.extend(components.col(i), vectors.col(i), norms[i]);
      Convergence& state = result_.convergence[column];
      const double residual = state.history.emplace_back(space.residual_norm() / norms_[column]);
      progress_.update(state.iterations(), fmt::format("residual {:.1e}", residual));
      if (space.is_full() || residual <= options_.goal() || state.iterations() >= options_.max_iterations) {
        result_.solutions.col(column) += space.correction();
        active.erase(active.begin() + i);
      }
    }
  }

  const Communicator& comm_;
  const LinearMap& apply_;
  const ComplexMatrix& right_sides_;
  KrylovOptions options_;
  Vector norms_;
  Progress progress_;
  KrylovResult result_;
};

}  // namespace

KrylovResult gmres(const Communicator& comm, const LinearMap& apply, const ComplexMatrix& right_sides,
                   const KrylovOptions& options) {
  return RestartedGmres(comm, apply, right_sides, options).run();
}

}  // namespace metavie
