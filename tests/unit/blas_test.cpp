#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <random>

#include "platform/linear_algebra.hpp"

// Eigen's products go to BLAS, which is partly our own. Its lazyProduct() is a plain sum, and is the judge.
namespace metavie::test {
namespace {

template <class Scalar>
class Blas : public testing::Test {
 protected:
  using Numbers = MatrixOf<Scalar>;
  static constexpr auto slack = 300 * Eigen::NumTraits<Scalar>::epsilon();

  /// Thin, tiny, ragged, and past one block.
  Index any_size() {
    constexpr std::array most{3, 8, 40, 330};
    return std::uniform_int_distribution<Index>(1, most[random_() % most.size()])(random_);
  }

  /// Within a larger matrix, whose other entries must not change.
  void expect_product(const auto& a, const auto& b) {
    const Numbers before = Numbers::Random(a.rows() + 3, b.cols() + 1), product = a.lazyProduct(b);
    const Scalar scale = Numbers::Random(1, 1)(0);
    Numbers found = before, expected = before;
    found.block(1, 0, a.rows(), b.cols()).noalias() += scale * (a * b);
    expected.block(1, 0, a.rows(), b.cols()) += scale * product;
    EXPECT_TRUE(found.isApprox(expected, slack)) << a.rows() << " x " << a.cols() << " x " << b.cols();
  }

 private:
  std::mt19937 random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
};

using Scalars = testing::Types<float, double, SingleComplex, Complex>;
TYPED_TEST_SUITE(Blas, Scalars, );

TYPED_TEST(Blas, MultipliesMatricesOfEveryShape) {
  using Numbers = MatrixOf<TypeParam>;
  for (int trial = 0; trial < 150; ++trial) {
    const Index rows = this->any_size(), depth = this->any_size(), cols = this->any_size();
    const Numbers a = Numbers::Random(rows, depth), b = Numbers::Random(depth, cols);
    const Numbers a_turned = a.transpose(), b_turned = b.transpose();
    this->expect_product(a, b);
    this->expect_product(a_turned.transpose(), b);
    this->expect_product(a, b_turned.transpose());
    this->expect_product(a_turned.adjoint(), b_turned.adjoint());
  }
}

TYPED_TEST(Blas, ReadsNothingPastAVectorThatEndsAPage) {
  using Numbers = MatrixOf<TypeParam>;
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  void* pages = mmap(nullptr, 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  ASSERT_EQ(mprotect(pages, page, PROT_READ | PROT_WRITE), 0);
  TypeParam* end = static_cast<TypeParam*>(pages) + page / sizeof(TypeParam);
  for (Index rows = 2; rows < 12; ++rows) {
    for (Index cols = 2; cols < 12; ++cols) {
      Eigen::Map<Eigen::VectorX<TypeParam>> x(end - cols, cols);
      x.setRandom();
      const Numbers a = Numbers::Random(rows, cols), a_turned = a.transpose(), expected = a.lazyProduct(x);
      EXPECT_TRUE(Numbers(a * x).isApprox(expected, this->slack)) << rows << " x " << cols;
      EXPECT_TRUE(Numbers(a_turned.transpose() * x).isApprox(expected, this->slack)) << rows << " x " << cols;
    }
  }
  munmap(pages, 2 * page);
}

TYPED_TEST(Blas, SolvesAndUpdatesTriangles) {
  using Numbers = MatrixOf<TypeParam>;
  for (int trial = 0; trial < 20; ++trial) {
    const Index n = this->any_size(), cols = this->any_size();
    const Numbers upper =
        Numbers(Numbers::Random(n, n) / n + 2 * Numbers::Identity(n, n)).template triangularView<Eigen::Upper>();
    const Numbers x = Numbers::Random(n, cols);
    const auto triangle = upper.template triangularView<Eigen::Upper>();
    EXPECT_TRUE(triangle.solve(Numbers(upper.lazyProduct(x))).isApprox(x, this->slack));
    EXPECT_TRUE(triangle.adjoint().solve(Numbers(upper.adjoint().lazyProduct(x))).isApprox(x, this->slack));
    EXPECT_TRUE(triangle.template solve<Eigen::OnTheRight>(Numbers(x.adjoint().lazyProduct(upper)))
                    .isApprox(x.adjoint(), this->slack));
    Numbers gram = Numbers::Zero(cols, cols);
    add_gram(gram, x);
    gram.template triangularView<Eigen::StrictlyUpper>().setZero();
    EXPECT_TRUE(gram.isApprox(Numbers(Numbers(x.adjoint().lazyProduct(x)).template triangularView<Eigen::Lower>()),
                              this->slack));
  }
}

}  // namespace
}  // namespace metavie::test
