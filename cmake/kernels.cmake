# SPDX-License-Identifier: LGPL-2.1-or-later
# The kernels and pddsparse-kernels. They need only a compiler, and take nvcc and Highway if those are there.

if(PDDSPARSE_WITH_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    # The last also leaves PTX, which the driver compiles for newer cards.
    set(PDDSPARSE_CUDA_ARCHITECTURES "75-real;80-real;90" CACHE STRING "GPU generations to compile for")
    # deal.II's configuration blanks this variable, so it is set after that.
    set(CMAKE_CUDA_ARCHITECTURES ${PDDSPARSE_CUDA_ARCHITECTURES})
    set(CMAKE_CUDA_STANDARD 17)
    set(CMAKE_CUDA_RUNTIME_LIBRARY Static)
    enable_language(CUDA)
  endif()
endif()
find_package(hwy QUIET)
find_package(Threads REQUIRED)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

add_library(pddsparse_options INTERFACE)
target_include_directories(pddsparse_options INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(pddsparse_options INTERFACE
  $<$<COMPILE_LANGUAGE:CXX>:-Wall -Wextra -fno-semantic-interposition>)
if(PDDSPARSE_WARNINGS_AS_ERRORS)
  target_compile_options(pddsparse_options INTERFACE
    $<$<COMPILE_LANGUAGE:CXX>:-Werror> $<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>)
endif()

target_compile_definitions(pddsparse_options INTERFACE $<$<CONFIG:Debug>:PDDSPARSE_DEBUG _GLIBCXX_ASSERTIONS>)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
if(PDDSPARSE_SANITIZE)
  target_compile_options(pddsparse_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${sanitizers}>")
  target_link_options(pddsparse_options INTERFACE ${sanitizers})
endif()

# Without contraction all back ends round alike.
add_library(pddsparse_kernel_options INTERFACE)
target_compile_options(pddsparse_kernel_options INTERFACE
  $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off -fno-math-errno> $<$<COMPILE_LANGUAGE:CUDA>:--fmad=false>)
target_link_libraries(pddsparse_kernel_options INTERFACE pddsparse_options Threads::Threads)

file(GLOB plain_kernel_sources CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/source/trajectory/*.cc ${PROJECT_SOURCE_DIR}/source/gpu/*.cc)
set(kernel_sources ${plain_kernel_sources})
list(FILTER plain_kernel_sources EXCLUDE REGEX "/simd_[^/]*$")
set(gpu_sources ${plain_kernel_sources})
list(FILTER gpu_sources INCLUDE REGEX "/gpu/[^/]*$")
if(hwy_FOUND)
  list(FILTER kernel_sources EXCLUDE REGEX "/no_simd.cc$")
else()
  set(kernel_sources ${plain_kernel_sources})
endif()
if(CMAKE_CUDA_COMPILER_LOADED)
  list(TRANSFORM kernel_sources REPLACE "/no_cuda.cc$" "/cuda.cu")
endif()
add_library(pddsparse_kernels OBJECT ${kernel_sources})
# Highway compiles a file once for each instruction set, so those stay apart.
pddsparse_join_by_folder(pddsparse_kernels ${gpu_sources})
target_include_directories(pddsparse_kernels PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(pddsparse_kernels PRIVATE pddsparse_kernel_options)
if(PDDSPARSE_SANITIZE)
  # These checks put every pack of lanes on the stack, which makes the walks too slow to compile or to run.
  file(GLOB walk_sources ${PROJECT_SOURCE_DIR}/source/trajectory/*.cc)
  set_source_files_properties(${walk_sources} PROPERTIES COMPILE_OPTIONS
    "-O2;-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr")
endif()
if(hwy_FOUND)
  # Its headers only, so that the program can be copied to a bare machine.
  target_include_directories(pddsparse_kernels SYSTEM PRIVATE
    $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)
endif()

file(GLOB kernel_check_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/kernel_app/*.cc)
list(FILTER kernel_check_sources EXCLUDE REGEX "/main.cc$")
add_library(pddsparse_kernel_checks OBJECT ${kernel_check_sources})
pddsparse_join_by_folder(pddsparse_kernel_checks ${kernel_check_sources})
target_link_libraries(pddsparse_kernel_checks PRIVATE pddsparse_options)

add_executable(pddsparse-kernels ${PROJECT_SOURCE_DIR}/source/kernel_app/main.cc)
target_link_libraries(pddsparse-kernels PRIVATE pddsparse_kernel_checks pddsparse_kernels pddsparse_kernel_options)
target_link_options(pddsparse-kernels PRIVATE -static-libstdc++ -static-libgcc)
install(TARGETS pddsparse-kernels)
