# SPDX-License-Identifier: LGPL-2.1-or-later
cmake_minimum_required(VERSION 3.21)
project(PDDSparse VERSION 0.1.0 LANGUAGES C CXX)

option(PDDSPARSE_WITH_CUDA "Build the CUDA back end if nvcc is found" ON)
option(PDDSPARSE_WITH_EPETRA "Build the Epetra and ML stack beside Tpetra and MueLu" ON)
option(PDDSPARSE_WITH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PDDSPARSE_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
add_subdirectory(source)
if(PDDSPARSE_WITH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
