# The compiler pass. Clang loads it, and gives it LLVM's symbols.
file(REAL_PATH ${CMAKE_CXX_COMPILER} compiler)
cmake_path(GET compiler PARENT_PATH llvm_tools)
find_path(QQC_LLVM_HEADERS llvm/Passes/PassPlugin.h PATHS ${llvm_tools}/../include
          /usr/lib/llvm-19/include NO_DEFAULT_PATH)
if(NOT QQC_LLVM_HEADERS)
  message(FATAL_ERROR "qqc needs LLVM 19's headers (Debian: llvm-19-dev)")
endif()

set(assembly_parser assembly_effects.cc assembly_syntax.cc assembly_words.cc)
qqc_test(assembly_syntax_test SANITIZE SOURCES assembly_syntax_test.cc ${assembly_parser})

add_library(qqc_instrument MODULE ${assembly_parser} assembly.cc assembly_instructions.cc
            assembly_machine.cc assembly_operands.cc assembly_translation.cc
            accesses.cc atomics.cc back_off.cc hook_calls.cc library_calls.cc
            locals.cc loops.cc node_links.cc plugin.cc vectors.cc)
target_include_directories(qqc_instrument PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(qqc_instrument SYSTEM PRIVATE ${QQC_LLVM_HEADERS})
# LLVM's headers take long to optimize, and its own library does most of the work.
target_compile_options(qqc_instrument PRIVATE ${QQC_WARNINGS} -O0 -fno-exceptions -fno-rtti
                                              -fvisibility-inlines-hidden)
target_compile_definitions(qqc_instrument PRIVATE NDEBUG)
set_target_properties(qqc_instrument PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
if(NOT QQC_UNITY_BUILD)
  target_precompile_headers(qqc_instrument PRIVATE <llvm/IR/IRBuilder.h> <llvm/IR/IntrinsicInst.h>
                            <llvm/IR/Module.h> <llvm/Analysis/LoopInfo.h>)
endif()
