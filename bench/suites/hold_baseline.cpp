// The hold model on the C++ standard library's two priority queues, as a baseline for our event lists.
// It takes the same random numbers and gives the same checksum as Hold in ../workloads.py.

#include <cstdint>
#include <functional>
#include <queue>
#include <set>
#include <vector>

namespace {

struct Key {
    double time;
    std::int64_t serial;

    bool operator<(const Key& other) const {
        return time != other.time ? time < other.time : serial < other.serial;
    }
    bool operator>(const Key& other) const { return other < *this; }
};

using Heap = std::priority_queue<Key, std::vector<Key>, std::greater<Key>>;
using Tree = std::set<Key>;

void insert(Heap& heap, Key key) { heap.push(key); }
void insert(Tree& tree, Key key) { tree.insert(key); }

Key remove_first(Heap& heap) {
    Key first = heap.top();
    heap.pop();
    return first;
}

Key remove_first(Tree& tree) {
    Key first = *tree.begin();
    tree.erase(tree.begin());
    return first;
}

struct Workload {
    virtual ~Workload() = default;
    virtual std::uint32_t run(const double* increments, std::int64_t ring, std::int64_t steps) = 0;
};

template <class Queue>
struct Hold : Workload {
    Queue queue;
    std::int64_t serial = 0;
    std::uint32_t checksum = 0;

    Hold(const double* first_times, std::int64_t size) {
        for (; serial < size; ++serial) insert(queue, {first_times[serial], serial});
    }

    std::uint32_t run(const double* increments, std::int64_t ring, std::int64_t steps) override {
        for (std::int64_t step = 0; step < steps; ++step, ++serial) {
            Key first = remove_first(queue);
            checksum = checksum * 1000003u + static_cast<std::uint32_t>(first.serial);
            insert(queue, {first.time + increments[serial & (ring - 1)], serial});
        }
        return checksum;
    }
};

}  // namespace

extern "C" {

Workload* hold_fill(bool use_tree, const double* first_times, std::int64_t size) {
    if (use_tree) return new Hold<Tree>(first_times, size);
    return new Hold<Heap>(first_times, size);
}

std::uint32_t hold_run(Workload* workload, const double* increments, std::int64_t ring, std::int64_t steps) {
    return workload->run(increments, ring, steps);
}

void hold_free(Workload* workload) { delete workload; }
}
