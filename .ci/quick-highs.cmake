# HiGHS is optimised in full whatever Cargo's profile says, which takes minutes. The checks only
# solve tiny programs with it.
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "" FORCE)
