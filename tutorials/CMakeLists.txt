# SPDX-License-Identifier: LGPL-2.1-or-later
# This folder also builds on its own, against an installed PDDSparse.
cmake_minimum_required(VERSION 3.21)
project(PDDSparseTutorials LANGUAGES CXX)

if(NOT TARGET PDDSparse::pddsparse)
  find_package(PDDSparse REQUIRED)
endif()

foreach(step step-1 step-2 step-3 step-4 step-5 step-6)
  add_executable(${step} ${step}.cc)
  target_link_libraries(${step} PRIVATE PDDSparse::pddsparse $<TARGET_NAME_IF_EXISTS:pddsparse_options>)
endforeach()
target_link_libraries(step-3 PRIVATE PDDSparse::counted_mpi)
