// What `probes/rewrite.rs` puts around a design's expressions. Each function gives the value of the
// expression that it replaces, and leaves marks in the counters that `ProbeKind` describes.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <type_traits>

#define DMD_PROBE __attribute__((always_inline)) inline

namespace dmd {

// The closeness of equal operands, and how many other terms may stand in a comparison's way.
constexpr uint32_t EQUAL = 65, MOST_BLOCKERS = 2;

// A comparison that has yet to learn how the rest of its condition came out.
template <bool ORDERED>
struct Compared {
    uint32_t* marks;
    uint64_t left, right;
    bool holds;
};

template <class Operator, bool ORDERED, class Left, class Right>
DMD_PROBE auto compare(uint32_t* marks, const Left& left, const Right& right) {
    if constexpr (std::is_integral_v<Left> && std::is_integral_v<Right>) {
        return Compared<ORDERED>{marks, uint64_t(left), uint64_t(right), Operator{}(left, right)};
    } else {
        return Operator{}(left, right);
    }
}

// The built-in is a call, unless the compiler is told which processor it builds for.
DMD_PROBE uint32_t ones_in(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return ((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
}

// Two steps to each doubling of the difference, as far as 32 bits.
DMD_PROBE uint32_t steps_between(uint64_t left, uint64_t right) {
    const uint64_t difference = left < right ? right - left : left - right;
    if (difference < 2) return difference;
    const uint32_t top = 63 - __builtin_clzll(difference);
    return top < 32 ? 2 * top + (difference >> (top - 1) & 1) : EQUAL - 1;
}

// One comparison may serve each step of a sequence. What it wants after a match is the next step.
template <bool ORDERED>
DMD_PROBE void log_next_wish(const Compared<ORDERED>& it) {
    const uint32_t matches = it.left == it.right;
    if (__builtin_expect(matches == it.marks[9], 1)) return;
    it.marks[9] = matches;
    if (matches) return;
    std::memcpy(it.marks + 5, &it.left, 8);
    std::memcpy(it.marks + 7, &it.right, 8);
}

template <bool ORDERED>
DMD_PROBE void log_operands(const Compared<ORDERED>& it, uint32_t blockers) {
    const uint32_t best = (MOST_BLOCKERS + 1 - blockers) * EQUAL;
    if (!ORDERED && blockers == 0) log_next_wish(it);
    if (blockers > MOST_BLOCKERS || __builtin_expect(it.marks[0] >= best, 1)) return;
    const uint32_t level
        = best - (ORDERED ? steps_between(it.left, it.right) : ones_in(it.left ^ it.right));
    if (__builtin_expect(level > it.marks[0], 0)) {
        it.marks[0] = level;
        std::memcpy(it.marks + 1, &it.left, 8);
        std::memcpy(it.marks + 3, &it.right, 8);
    }
}

template <class Term>
DMD_PROBE void log_operands(const Term&, uint32_t) {}

template <bool ORDERED>
DMD_PROBE uint32_t value_of(const Compared<ORDERED>& term) {
    return term.holds;
}

template <class Term>
DMD_PROBE const Term& value_of(const Term& term) {
    return term;
}

template <class Condition>
DMD_PROBE bool test(uint32_t* marks, const Condition& condition) {
    const bool holds = static_cast<bool>(value_of(condition));
    log_operands(condition, 0);
    marks[holds] = 1;
    return holds;
}

// A term is a blocker if its lowest bit, the only one that is sure to be clean, is `BLOCKS`.
template <uint32_t BLOCKS, class... Terms>
DMD_PROBE void count_terms(uint32_t* marks, const Terms&... terms) {
    constexpr uint32_t COUNT = sizeof...(terms);
    const auto blocks = [](const auto& term) __attribute__((always_inline)) {
        return uint32_t((value_of(term) & 1u) == BLOCKS);
    };
    const uint32_t blockers = (... + blocks(terms));
    marks[COUNT - blockers] = 1;
    if (blockers == 1) {
        uint32_t place = 0, sole = 0;
        ((sole |= blocks(terms) << place++ % 32), ...);
        marks[COUNT + 1] |= sole;
    }
    (log_operands(terms, blockers - blocks(terms)), ...);
}

template <class... Terms>
DMD_PROBE auto all(uint32_t* marks, Terms... terms) {
    count_terms<0>(marks, terms...);
    return (... & value_of(terms));
}

template <class... Terms>
DMD_PROBE auto any(uint32_t* marks, Terms... terms) {
    count_terms<1>(marks, terms...);
    return (... | value_of(terms));
}

template <class Left, class Right>
DMD_PROBE auto difference(uint32_t* marks, Left left, Right right) {
    log_operands(Compared<false>{marks, left, right, false}, 0);
    return left ^ right;
}

template <uint32_t COUNT, class Value>
DMD_PROBE Value value(uint32_t* marks, Value value) {
    marks[value & (COUNT - 1)] = 1;
    return value;
}

template <class Value>
DMD_PROBE Value span(uint32_t* marks, Value value) {
    const uint32_t word = value;
    if (__builtin_expect(word > marks[0], 0)) marks[0] = word;
    if (__builtin_expect(~word > marks[1], 0)) marks[1] = ~word;
    return value;
}

}  // namespace dmd
