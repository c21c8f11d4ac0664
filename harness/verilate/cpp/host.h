// What one instance of a design sees of the outside world.
#pragma once

#include "model.h"

#include <verilated.h>

#include <memory>
#include <mutex>
#include <string>
#include <vector>

class VerilatedVcdC;

namespace dmd {

// Unwinds an evaluation that cannot go on, such as a loop that does not converge.
struct Abandoned {};

struct CoveragePoint {
    const void* counter;
    std::string file, line, page, comment, lines;
};

class Host final : public VerilatedContext {
  public:
    Host(int32_t fill, int32_t seed, bool list_points);
    ~Host();

    // Verilator's runtime finds its context through the thread, and instances move between threads.
    void enter() {
        if (VL_UNLIKELY(entered != this)) take_thread();
    }

    // Keeps the first reason only: later ones tend to follow from it.
    void stop(const char* file, int line, const std::string& what);

    // `model` is traced from the first call on; `connect` attaches it to the writer.
    void trace(bool on, void (*connect)(void* model, VerilatedVcdC* writer), void* model);
    void dump();
    const char* take_trace();
    void close_trace();

    static __thread Host* entered;
    // Held while an instance is made, because some Verilators seed all threads at once.
    static std::mutex construction;

    Results results{};
    bool tracing = false;
    const bool lists_points;
    std::vector<CoveragePoint> points;
    std::string stop_reason;
    // What `$fatal`, `$error` or an assertion printed, just before it stops the design.
    std::string complaint;

  private:
    struct Trace;
    void take_thread();
    std::unique_ptr<Trace> m_trace;
};

inline std::string text_of(const char* text) { return text; }
inline std::string text_of(const std::string& text) { return text; }
inline std::string text_of(int number) { return std::to_string(number); }

void add_point(const void* counter, const std::vector<std::string>& keys_and_values);

// Stands in for `VL_COVER_INSERT`, whose arguments differ between Verilators.
template <class Counter, class... Fields>
void cover(Counter* counter, const Fields&... fields) {
    if (Host::entered->lists_points) add_point(counter, {text_of(fields)...});
}

template <class... Fields>
void cover(const char* /* scope */, const Fields&... fields) {
    cover(fields...);
}

std::string list_points(const std::vector<CoveragePoint>& points, const uint32_t* counters,
                        size_t count);

}  // namespace dmd
