# SPDX-License-Identifier: LGPL-2.1-or-later
# Finds the libraries, and defines pddsparse_deal_ii for our targets to link.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
include(${CMAKE_CURRENT_LIST_DIR}/PDDSparseDealII.cmake)
pddsparse_require_deal_ii_features(MPI P4EST TRILINOS LAPACK HDF5)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

# deal_ii_setup_target() would also impose -g and unrolling, which double the time of a build.
if(NOT DEAL_II_BUILD_TYPE MATCHES "Release" OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(deal_ii_variant DEBUG)
else()
  set(deal_ii_variant RELEASE)
endif()
add_library(pddsparse_deal_ii INTERFACE)
if(DEAL_II_VERSION VERSION_LESS 9.5)
  target_include_directories(pddsparse_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(pddsparse_deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${deal_ii_variant}})
endif()
# deal.II's headers must see the instruction set and the threads that it was built with.
string(REGEX MATCHALL "(^| )(-m[^ ]+|-pthread|-fopenmp[^ ]*)" deal_ii_flags "${DEAL_II_CXX_FLAGS}")
list(TRANSFORM deal_ii_flags STRIP)
target_compile_options(pddsparse_deal_ii INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${deal_ii_flags}>")
pddsparse_import_deal_ii(${deal_ii_variant})
target_link_libraries(pddsparse_deal_ii INTERFACE ${DEAL_II_TARGET_${deal_ii_variant}})
set_target_properties(pddsparse_deal_ii PROPERTIES EXPORT_NAME deal_ii)
if(NOT PROJECT_IS_TOP_LEVEL)
  pddsparse_forbid_other_deal_ii(${deal_ii_variant})
endif()

# deal.II links all of Trilinos that it found, but does not say which packages those are.
pddsparse_require_trilinos(${deal_ii_variant} Amesos2 Belos Ifpack2 MueLu Tpetra Xpetra)
pddsparse_missing_trilinos(missing ${deal_ii_variant} Amesos Epetra EpetraExt ML)
set(pddsparse_has_epetra ${PDDSPARSE_WITH_EPETRA})
if(missing AND PDDSPARSE_WITH_EPETRA)
  list(JOIN missing ", " missing)
  message(STATUS "Trilinos lacks ${missing}, so PDDSparse will have only Stack = tpetra")
  set(pddsparse_has_epetra OFF)
endif()
