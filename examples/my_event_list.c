/* An event list in C: a binary heap. Sojourn checks it and times it beside its own lists.
 *
 *     cc -O2 -shared -fPIC my_event_list.c -o mine.so
 *     sojourn check ./mine.so
 *     sojourn bench --lists heap,./mine.so --sizes 100,1e4
 */
#include <stdint.h>
#include <stdlib.h>

/* Sojourn owns the events. `place` is yours to use, and you must not change `time` or `order`. */
typedef struct { double time; int64_t order; int64_t place; } Event;
typedef struct { Event **events; int64_t size, room; } Heap;

static int is_before(const Event *a, const Event *b) {
    return a->time != b->time ? a->time < b->time : a->order < b->order;
}

static void put(Heap *heap, int64_t place, Event *event) {
    heap->events[place] = event;
    event->place = place;
}

/* Move a hole up or down until the event fits in it. */
static void settle(Heap *heap, int64_t hole, Event *event) {
    Event **events = heap->events;
    for (; hole > 0 && is_before(event, events[(hole - 1) / 2]); hole = (hole - 1) / 2)
        put(heap, hole, events[(hole - 1) / 2]);
    for (int64_t child; (child = 2 * hole + 1) < heap->size; hole = child) {
        if (child + 1 < heap->size && is_before(events[child + 1], events[child])) child++;
        if (!is_before(events[child], event)) break;
        put(heap, hole, events[child]);
    }
    put(heap, hole, event);
}

Heap *sojourn_new(void) { return calloc(1, sizeof(Heap)); }

void sojourn_insert(Heap *heap, Event *event) {
    if (heap->size == heap->room) {
        heap->room = 2 * heap->room + 16;
        heap->events = realloc(heap->events, heap->room * sizeof(Event *));
        if (!heap->events) abort();
    }
    settle(heap, heap->size++, event);
}

Event *sojourn_first(Heap *heap) { return heap->events[0]; }

void sojourn_cancel(Heap *heap, Event *event) {
    Event *last = heap->events[--heap->size];
    if (last != event) settle(heap, event->place, last);
}

Event *sojourn_remove_first(Heap *heap) {
    Event *first = heap->events[0];
    sojourn_cancel(heap, first);
    return first;
}
