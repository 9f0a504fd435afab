// The hold model in C++, as a baseline for our event lists: on the standard library's two priority queues,
// and on a radix heap. None of the three can cancel an event.
// It takes the same random numbers and gives the same checksum as Hold in ../workloads/generated.py.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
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

// A radix heap on the bits of the times, which must not be negative. Bucket 0 holds the times equal to `last`.
// Bucket i holds those whose highest bit that differs from `last` is bit i - 1. Ties leave in any order.
class RadixHeap {
public:
    void push(Key key) {
        std::uint64_t bits;
        std::memcpy(&bits, &key.time, sizeof bits);
        occupied |= put(bits, key.serial, last);
    }

    Key pop() {
        if (buckets[0].end == buckets[0].start) empty_lowest_bucket();
        Key key{0, (--buckets[0].end)->serial};
        std::memcpy(&key.time, &last, sizeof last);
        return key;
    }

private:
    struct Entry {
        std::uint64_t bits;
        std::int64_t serial;
    };
    // A growing array. It is a little faster here than std::vector.
    struct Bucket {
        Entry *start = nullptr, *end = nullptr, *limit = nullptr;
        std::uint64_t earliest = UINT64_MAX;

        ~Bucket() { std::free(start); }
        __attribute__((noinline)) void grow() {
            std::size_t size = end - start, room = 2 * size + 16;
            start = static_cast<Entry*>(std::realloc(start, room * sizeof(Entry)));
            end = start + size;
            limit = start + room;
        }
    };

    // Returns the bucket's bit for `occupied`.
    std::uint64_t put(std::uint64_t bits, std::int64_t serial, std::uint64_t base) {
        int index = 63 - __builtin_clzll((bits ^ base) << 1 | 1);
        Bucket& bucket = buckets[index];
        if (bucket.end == bucket.limit) bucket.grow();
        *bucket.end++ = {bits, serial};
        bucket.earliest = std::min(bucket.earliest, bits);
        return std::uint64_t{1} << index;
    }

    void empty_lowest_bucket() {
        int index = __builtin_ctzll(occupied & ~std::uint64_t{1});
        Bucket& bucket = buckets[index];
        std::uint64_t base = bucket.earliest, filled = occupied ^ std::uint64_t{1} << index;
        for (Entry *entry = bucket.start, *end = bucket.end; entry != end; ++entry) {
            filled |= put(entry->bits, entry->serial, base);
        }
        bucket.end = bucket.start;
        bucket.earliest = UINT64_MAX;
        last = base;
        occupied = filled;
    }

    Bucket buckets[64];
    std::uint64_t last = 0, occupied = 0;
};

void insert(RadixHeap& heap, Key key) { heap.push(key); }
Key remove_first(RadixHeap& heap) { return heap.pop(); }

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

Workload* hold_fill(int kind, const double* first_times, std::int64_t size) {
    if (kind == 0) return new Hold<Heap>(first_times, size);
    if (kind == 1) return new Hold<Tree>(first_times, size);
    return new Hold<RadixHeap>(first_times, size);
}

std::uint32_t hold_run(Workload* workload, const double* increments, std::int64_t ring, std::int64_t steps) {
    return workload->run(increments, ring, steps);
}

void hold_free(Workload* workload) { delete workload; }
}
