# HiGHS is optimised in full whatever Cargo's profile says, which takes minutes. The checks only
# solve tiny programs with it, so it gets no optimisation, and is compiled many files at a time.
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "" FORCE)
set(CMAKE_UNITY_BUILD ON)
