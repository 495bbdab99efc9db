// Each form of assembly that the pass translates, against the processor. A form is compiled twice,
// once out of the pass's sight. Both copies start from the same seeded registers and memory, and
// must leave the same registers, memory and flags. assembly_test.cc checks that none was left
// untranslated.
#include <qqc/qqc.h>

#include <cstdint>
#include <cstdio>
#include <cstring>

extern "C" {
uint64_t named_word;
}

namespace {

using Wide = unsigned __int128;
using Vector = long long __attribute__((vector_size(16)));

struct State {
  alignas(16) uint64_t m[6];
  uint64_t a, b, c, d;
  bool flags[16];
};

class Numbers {
 public:
  uint64_t Any() {
    state_ = state_ * 6364136223846793005 + 1442695040888963407;
    return state_ ^ state_ >> 29;
  }
  // Half of them are next to a power of two at which some size overflows, in their lower bits.
  uint64_t Operand() {
    constexpr uint64_t kEdges[] = {0, 1U << 7, 1U << 15, 1U << 31, uint64_t{1} << 63};
    if (Any() % 2 == 0) return Any();
    const uint64_t edge = kEdges[Any() % 5] + Any() % 3 - 1;
    return Any() % 2 == 0 ? edge : edge ^ Any() << (8 << Any() % 3);
  }

 private:
  uint64_t state_ = 1;
};

[[gnu::noinline, clang::disable_sanitizer_instrumentation]] void Compare(int line, const char* text,
                                                                         void (*translated)(State&),
                                                                         void (*real)(State&)) {
  constexpr int kRounds = 150;
  Numbers numbers;
  for (int round = 0; round < kRounds; ++round) {
    State ours{};
    for (uint64_t& word : ours.m) word = numbers.Operand();
    for (uint64_t* word : {&ours.a, &ours.b, &ours.c, &ours.d}) *word = numbers.Operand();
    // Comparisons must succeed too: on the lower half, on all of a word, and on a pair.
    if (round % 5 == 1) ours.a = ours.m[2] ^ numbers.Any() << 32;
    if (round % 5 == 1) ours.d = ours.m[2] >> 32 ^ numbers.Any() << 32;
    if (round % 5 >= 3) ours.a = ours.m[2];
    if (round % 5 == 4) ours.d = ours.m[3];
    State theirs = ours;
    translated(ours);
    real(theirs);
    const bool agree = std::memcmp(&ours, &theirs, sizeof ours) == 0;
    if (!agree) std::fprintf(stderr, "line %d, round %d: %s\n", line, round, text);
    assert(agree);
  }
}

// Should the pass ever see the real copy, it would report the statement that it cannot translate.
#define FORM(...)                                                               \
  do {                                                                          \
    struct Copies {                                                             \
      static void Translated(State& s) { __VA_ARGS__; }                         \
      [[clang::disable_sanitizer_instrumentation]] static void Real(State& s) { \
        asm volatile("cmpb $0, %%fs:0" ::: "cc");                               \
        __VA_ARGS__;                                                            \
      }                                                                         \
    };                                                                          \
    Compare(__LINE__, #__VA_ARGS__, Copies::Translated, Copies::Real);          \
  } while (false)
#define ASM(...) FORM(asm volatile(__VA_ARGS__))

#define CARRY "=@ccc"(s.flags[0])
#define ZERO "=@ccz"(s.flags[1])
#define RESULT_FLAGS CARRY, ZERO, "=@ccs"(s.flags[2]), "=@ccp"(s.flags[3])
#define FLAGS RESULT_FLAGS, "=@cco"(s.flags[4])
#define MEMORY "+m"(s.m[2])
#define AS(Type, lvalue) (*reinterpret_cast<Type*>(&(lvalue)))

// The suffix and the operand modifier of each size.
#define WIDE_SIZES(form, name) \
  form(name, "w", "w");        \
  form(name, "l", "k");        \
  form(name, "q", "q")
#define ALL_SIZES(form, name) \
  form(name, "b", "b");       \
  WIDE_SIZES(form, name)

// The bt gives the carry a known value first.
#define BINARY(name, suffix, size) \
  ASM("btl $0, %k2; " name suffix " %" size "1, %0" : MEMORY, "+r"(s.a), "+r"(s.b), FLAGS)
#define UNARY(name, suffix, size) ASM("cmpl $5, %k1; " name suffix " %0" : MEMORY, "+r"(s.a), FLAGS)
#define COMPARE_EXCHANGE(name, suffix, size) \
  ASM(name suffix " %" size "2, %0" : MEMORY, "+a"(s.a), "+r"(s.b), FLAGS)
#define EXCHANGE(name, suffix, size) ASM(name suffix " %0, %" size "1" : MEMORY, "+r"(s.a))
// The bit may be in the words on either side.
#define BIT(name, suffix, size) \
  ASM(name suffix " %" size "2, %0" : MEMORY, CARRY : "r"(static_cast<int8_t>(s.a) + 0L) : "memor" \
                                                                                           "y")
#define SHIFT(name, suffix, size) \
  ASM(name suffix " %%cl, %0; " name suffix " %" size "1" : MEMORY, "+&r"(s.a) : "c"(s.c) : "cc")

}  // namespace

// clang-format off
QQC_TEST(slow_locked_arithmetic) {
  ALL_SIZES(BINARY, "lock add");
  ALL_SIZES(BINARY, "lock xadd");
  ALL_SIZES(UNARY, "lock neg");
  ALL_SIZES(COMPARE_EXCHANGE, "lock cmpxchg");
  ALL_SIZES(EXCHANGE, "xchg");
  BINARY("lock adc", "b", "b");  BINARY("lock adc", "q", "q");
  BINARY("lock sub", "w", "w");  BINARY("lock sub", "l", "k");
  BINARY("lock sbb", "b", "b");  BINARY("lock sbb", "q", "q");
  BINARY("lock and", "b", "b");  BINARY("lock and", "l", "k");
  BINARY("lock or", "w", "w");   BINARY("lock or", "q", "q");
  BINARY("lock xor", "l", "k");  BINARY("lock xor", "", "w");
  UNARY("lock inc", "b", "b");   UNARY("lock inc", "l", "k");
  UNARY("lock dec", "w", "w");   UNARY("lock dec", "q", "q");
  UNARY("lock not", "b", "b");   UNARY("lock not", "q", "q");
}

QQC_TEST(slow_unlocked_arithmetic) {
  BINARY("add", "l", "k");   BINARY("adc", "w", "w");  BINARY("sub", "q", "q");
  BINARY("sbb", "l", "k");   BINARY("and", "q", "q");  BINARY("or", "b", "b");
  BINARY("xor", "w", "w");   BINARY("xadd", "l", "k"); BINARY("cmp", "b", "b");
  BINARY("test", "l", "k");  UNARY("inc", "q", "q");   UNARY("dec", "b", "b");
  UNARY("neg", "l", "k");    UNARY("not", "w", "w");
  COMPARE_EXCHANGE("cmpxchg", "l", "k");
  ASM("addl %0, %k1; subb %0, %b2; xchgw %w1, %w2; xaddq %1, %1" : MEMORY, "+r"(s.a), "+r"(s.b), FLAGS);
  ASM("stc; adcq $-7, %0; cmc; sbbl $0x80000000, %0; clc" : MEMORY, FLAGS);
  ASM("cmpw %w1, %0; sbbl %k1, %k1" : MEMORY, "+r"(s.a), FLAGS);
}

QQC_TEST(slow_bits_and_shifts) {
  WIDE_SIZES(BIT, "lock bts");
  BIT("lock btr", "l", "k");  BIT("lock btc", "q", "q");  BIT("bts", "", "k");  BIT("bt", "w", "w");
  ASM("lock btsl $37, %0; setc %b1; lock btrq %3, %0" : MEMORY, "+r"(s.a), CARRY : "Jr"(37));
  ASM("lock btcl %2, %0" : MEMORY, CARRY : "Ir"(37) : "memory");  // Too large for an immediate.
  ASM("cmpq %1, %0; btc %k2, %k1" : MEMORY, "+r"(s.a), "+r"(s.b), CARRY, ZERO);
  SHIFT("shl", "b", "b");  SHIFT("shl", "q", "q");  SHIFT("shr", "w", "w");  SHIFT("shr", "l", "k");
  SHIFT("sar", "b", "b");  SHIFT("sar", "q", "q");  SHIFT("rol", "b", "b");  SHIFT("ror", "l", "k");
  ASM("shll $5, %0" : MEMORY, RESULT_FLAGS);
  ASM("sarw $3, %0" : MEMORY, RESULT_FLAGS);
}

QQC_TEST(slow_pairs) {
  ASM("lock cmpxchg16b %0" : MEMORY, "+a"(s.a), "+d"(s.d), ZERO : "b"(s.b), "c"(s.c) : "memory");
  ASM("lock cmpxchg8b %0" : MEMORY, "+a"(s.a), "+d"(s.d), ZERO : "b"(s.b), "c"(s.c));
  ASM("cmpxchg16b %0" : MEMORY, "+a"(s.a), "+d"(s.d), ZERO : "b"(s.b), "c"(s.c) : "memory");
  FORM(Wide pair = Wide{s.d} << 64 | s.a;
       asm volatile("lock; cmpxchg16b %1\n\tsete %2"
                    : "+A"(pair), "+m"(AS(Wide, s.m[2])), "=qm"(s.flags[0]) : "b"(s.b), "c"(s.c));
       AS(Wide, s.m[0]) = pair);
  // A load, by way of registers that hold anything.
  ASM("movq %%rbx, %%rax; movq %%rcx, %%rdx; lock; cmpxchg16b %2"
      : "=&a"(s.a), "=&d"(s.d) : "m"(s.m[2]) : "memory");
  ASM("movq 0(%2), %%rax; movq 8(%2), %%rdx; lock cmpxchg16b %0; setz %1"
      : MEMORY, "=q"(s.flags[0]) : "r"(&s.m[s.a & 2]), "b"(s.b), "c"(s.c) : "rax", "rdx", "memory");
  ASM("movq %0, %%rax; movq %H0, %%rdx\n.align 16\n1: lock; cmpxchg16b %0; jne 1b"
      : MEMORY, "=&a"(s.a), "=&d"(s.d) : "b"(s.b), "c"(s.c) : "memory");
  FORM(Vector both; asm volatile("movdqa %2, %0; movaps %0, %1; movq %0, %3"
                                 : "=&x"(both), "=m"(s.m[0]), MEMORY, "=r"(s.a) : : "memory"));
}

QQC_TEST(slow_moves) {
  ASM("movb %0, %b1; movw %0, %w2; movl %0, %k3; movq %0, %4"
      : MEMORY, "+r"(s.a), "+r"(s.b), "+r"(s.c), "+r"(s.d));
  ASM("movq %1, %0; movl %k2, %0; movw $0x1234, %0; movb %h2, %0" : MEMORY, "+r"(s.a), "+Q"(s.b));
  ASM("movzbl %0, %k1; movzwq %0, %2; movsbw %0, %w3; movslq %0, %4"
      : MEMORY, "+r"(s.a), "+r"(s.b), "+r"(s.c), "+r"(s.d));
  ASM("movswl %0, %k1; movzx %b1, %w2; movsx %w2, %3; movb %%dl, %%dh"
      : MEMORY, "+r"(s.a), "+r"(s.b), "+r"(s.c), "+d"(s.d));
  ASM("cmpq %1, %2; cmovll %0, %k1; cmova %0, %2" : MEMORY, "+r"(s.a), "+r"(s.b));
  ASM("movl %0, %k1; leal 0x10000(%k1), %k2; leaq -3(%1,%2,4), %3; movabsq $0x123456789, %1"
      : MEMORY, "+r"(s.a), "+r"(s.b), "+r"(s.c));
}

QQC_TEST(slow_conditions) {
#define SET(offset, condition) "set" condition " " #offset "(%2);"
  ASM("cmpb %b1, %0;" SET(0, "o") SET(1, "no") SET(2, "b") SET(3, "ae") SET(4, "e") SET(5, "nz")
      SET(6, "be") SET(7, "a") SET(8, "s") SET(9, "ns") SET(10, "pe") SET(11, "po") SET(12, "l")
      SET(13, "ge") SET(14, "ng") SET(15, "nle") : : "m"(s.m[2]), "r"(s.a), "r"(s.flags) : "memory");
  ASM("lock incl %0" : MEMORY, "=@ccle"(s.a), "=@ccnz"(AS(int, s.b)));
}

QQC_TEST(slow_operands) {
  // Sizes from the types of registers, tied operands, and fixed registers.
  ASM("lock\n\txadd %1, %0" : "=m"(s.m[2]), "=r"(AS(short, s.a)) : "m"(s.m[2]), "1"(AS(short, s.b)));
  ASM("lock; cmpxchg %3, %1; sete %0"
      : "=a"(s.flags[0]), MEMORY : "a"(AS(int, s.a)), "r"(AS(int, s.b)));
  ASM("xchg %0, %1" : "+q"(s.flags[0]), "+m"(s.flags[1]));
  ASM("xchgq %0, %1" : "+m"(AS(char, s.m[2])), "+r"(AS(double, s.a)) : : "memory");
  ASM("xchg %1, %0" : MEMORY, "+S"(AS(char*, s.a)));
  FORM(register uint64_t r10 asm("r10") = s.a;
       asm volatile("xchgl %%r10d, %0" : MEMORY, "+r"(r10)); s.a = r10);
  ASM("lock addq %1, %0; lock andw %2, %0; lock orb %3, %0" : MEMORY : "er"(-5L), "ir"(short{0x7f0f}), "iq"(AS(char, s.a)));
  ASM("addq %1, %0; xchgq %0, %2" : "+rm"(s.a), "+g"(s.b), MEMORY);
  // Addresses.
  ASM("lock xaddl %k0, 4(%1); incb -1+9(%1); xchgw %w0, %c3(%1,%2,2); notq %a1"
      : "+&r"(s.a) : "r"(s.m), "r"(s.b % 8), "i"(16) : "memory");
  FORM(named_word = s.a;
       asm volatile("lock negq named_word(%%rip); incl 4+%0" : "+m"(named_word)); s.a = named_word);
  FORM(uint64_t local = s.a; asm volatile("lock xaddq %1, %0" : "+m"(local), "+r"(s.b)); s.a = local);
  // Spelling.
  ASM("LOCK # it is shared; so lock\n /* add */ XADDL %k1, %0 // done" : MEMORY, "+r"(s.a));
  ASM(".byte 0xf2; lock; xadd{q} {%1, %0|%0, %1}" : MEMORY, "+r"(s.a));
  ASM(".intel_syntax noprefix; lock xadd dword ptr [rdi + rsi*4 + 8], eax; sub eax, 3; .att_syntax"
      : "+a"(s.a) : "D"(s.m), "S"(s.b % 4) : "memory");
  ASM("mfence; lfence; sfence; lock; addl $0, -4(%%rsp); pause; rep; nop; prefetchw %0; incq %0" : MEMORY);
  ASM("xorl %%eax, %%eax; cpuid; incq %0" : MEMORY, "=&a"(s.a), "=&b"(s.b), "=&c"(s.c), "=&d"(s.d));
}

QQC_TEST(slow_jumps) {
  // Increment unless zero.
  ASM("movl %0, %%eax\n0: test %%eax, %%eax; je 1f; movl %%eax, %k2; incl %k2\n"
      "lock; cmpxchgl %k2, %0; jne 0b\n1:" : MEMORY, "+a"(s.a), "+r"(s.b));
  // The first round fails unless rax happens to be right.
  ASM("again%=: mov %2, %3; andb %%al, %b3; lock; cmpxchgb %b3, %0; jne again%="
      : MEMORY, "+a"(s.a), "+r"(s.b), "+r"(s.c));
  ASM("andl $3, %k1; jmp 2f; 1: lock addq %1, %0; 2: decq %1; jns 1b" : MEMORY, "+r"(s.a), FLAGS);
  ASM("1: lock; decb %0; js 2f\n.subsection 1\n2: incq %1; shrb $1, %0; jmp 1b\n.previous"
      : MEMORY, "+r"(s.a));
  FORM(uint64_t old = s.a;
       asm goto("lock xaddq %1, %0; js %l[negative]; jc %l[carried]" : MEMORY, "+r"(old) : : : negative, carried);
       s.b = old; return; negative: s.c = old; return; carried: s.d = old);
}
// clang-format on
