# SPDX-License-Identifier: LGPL-2.1-or-later
cmake_minimum_required(VERSION 3.21)
project(PDDSparse VERSION 0.2.0 LANGUAGES C CXX)

option(PDDSPARSE_WITH_CUDA "Build the CUDA back end if nvcc is found" ON)
option(PDDSPARSE_WITH_EPETRA "Build the Epetra and ML stack beside Tpetra and MueLu" ON)
option(PDDSPARSE_WITH_TESTS "Build the tests and the tutorials" ${PROJECT_IS_TOP_LEVEL})
option(PDDSPARSE_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(NOT CMAKE_BUILD_TYPE)
  # For this folder only: a project that fetches us keeps its own choice.
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
add_subdirectory(source)
add_subdirectory(report)
include(cmake/install.cmake)
if(PDDSPARSE_WITH_TESTS)
  enable_testing()
  add_subdirectory(tutorials)
  add_subdirectory(tests)
endif()
