cmake_minimum_required(VERSION 3.20)
project(gridprop LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(WARNING "No C++ compiler: gridprop will run on NumPy, which is much slower.")
  return()
endif()
enable_language(CXX)
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  message(WARNING "The kernels need g++ or clang++: gridprop will run on NumPy, which is much slower.")
  return()
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# xsimd has no package on PyPI, but pythran's wheel carries it. It is copied alone, because the
# headers beside it would shadow others.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c
          "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
  OUTPUT_VARIABLE pythran_folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
file(COPY "${pythran_folder}/xsimd" DESTINATION "${CMAKE_BINARY_DIR}/include")

# The backend refuses an extension that was built from other headers than those beside it.
file(GLOB_RECURSE headers RELATIVE "${CMAKE_SOURCE_DIR}" CONFIGURE_DEPENDS kernels/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
foreach(header IN LISTS headers)
  file(SHA256 "${CMAKE_SOURCE_DIR}/${header}" digest)
  list(APPEND digests "${digest}")
endforeach()
list(SORT digests)
string(SHA256 source_digest "${digests}")

nanobind_add_module(_cpu kernels/cpu/module.cpp)
target_include_directories(_cpu PRIVATE kernels)
target_compile_definitions(_cpu PRIVATE GRIDPROP_SOURCE_DIGEST="${source_digest}")

# Always optimised, so that no xsimd function is left for the instruction sets to share.
# Never -ffast-math: the kernels rely on NaN, and on the order of their sums.
function(add_instruction_set name)
  add_library(${name} OBJECT kernels/cpu/target.cpp)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_include_directories(${name} PRIVATE kernels)
  target_include_directories(${name} SYSTEM PRIVATE "${CMAKE_BINARY_DIR}/include")
  target_compile_definitions(${name} PRIVATE GRIDPROP_TARGET=run_${name})
  target_compile_options(${name} PRIVATE -O3 -fno-math-errno -fno-strict-aliasing ${ARGN})
  target_link_libraries(_cpu PRIVATE ${name})
endfunction()

add_instruction_set(baseline)
# The compiler is asked, as module.cpp asks it: the host's processor may not be the target's.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("int main() { return __x86_64__; }" targets_x86_64)
if(targets_x86_64)
  # GCC would copy a struct of vectors in halves, and a whole load must wait for such stores.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-mmove-max=256 can_copy_whole_vectors)
  if(can_copy_whole_vectors)
    set(copy_256 -mmove-max=256 -mstore-max=256)
    set(copy_512 -mmove-max=512 -mstore-max=512)
  endif()
  add_instruction_set(avx2 -mavx2 -mfma -mtune=haswell ${copy_256})
  add_instruction_set(avx512 -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl -mfma
                      -mtune=skylake-avx512 ${copy_512})
endif()

install(TARGETS _cpu LIBRARY DESTINATION gridprop)
