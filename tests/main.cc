// SPDX-License-Identifier: LGPL-2.1-or-later

#define BOOST_TEST_MODULE pddsparse
#include <deal.II/base/mpi.h>

#include <boost/test/unit_test.hpp>

namespace
{
struct Mpi
{
  int n_arguments = 1;
  char **arguments = boost::unit_test::framework::master_test_suite().argv;
  dealii::Utilities::MPI::MPI_InitFinalize mpi{n_arguments, arguments, 2};
};
} // namespace

BOOST_TEST_GLOBAL_FIXTURE(Mpi);
